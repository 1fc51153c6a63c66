"""How Japanese is read aloud: kana, accents, numbers and the lexicon."""
