"""Every number that the judge goes by, in seconds."""

# What the rules say.
CHIME = 1
FLEE_AFTER_CHIME = 5
LONGEST_CALL = 20
LONGEST_WAIT = 90
POLLS_MISSED = 3
NEWS = 30 * 60
UNCONFIRMED_AFTER = 7 * 86400
TAKEOVER = 5

# How the agency's site works.
SHORT_FEED_HOLDS = 600
LONG_FEED_EVERY = 3600
LONG_FEED_HOLDS = 7 * 86400

# Tolerances: what the judge grants where the rules give no number.
ROUNDING = 0.01  # of the times in a log
JITTER = 2  # a tick of the daemon and a step of the player
REACTION = 8  # to make new speech, and to finish the value on air
SLOT_REACTION = 20  # to make a slot's programme again
OTHER_VOICE = 20  # to give up a frozen worker, and have another speak
DOWNLOAD = 20  # for one request to be answered or given up
CATCH_UP = 360  # to read the long feed again, or to try a broken file again
SLOT_EDGE = 30, 5  # before and after a slot's end, in which a lifting may wait
DETAILS = 600  # of undisturbed air, for a warning's details to be told
SHARING = 1  # for what one member has fetched to reach the other
PASSING_ON = 45  # for a deaf member to be sure of it, and to finish its call
RELEASE = 15  # of silence on either side, in which the router may stay ours
SWITCHING = 0.3  # the two members' simulated clocks differ by less than this
