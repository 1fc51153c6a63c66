"""The programme `notices`: a town's and the station's own words."""
