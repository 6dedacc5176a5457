"""The visual stimuli of Ahtola et al. (2020), and what plays them on a monitor."""

FRAME_HZ = 60
# Of the response: orientation changes four times a second, and the others make two whole cycles.
RATES_HZ = {"orientation": 4, "form": 2, "motion": 2}
