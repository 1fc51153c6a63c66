"""The template method of Segi et al. (2013), for any domain. Knows no weather."""
