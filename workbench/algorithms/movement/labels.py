"""The labels of a movement track."""

from workbench.model.period import BED_ENTRY, BED_EXIT

TURNOVER_LEFT = "turnover_left"
TURNOVER_RIGHT = "turnover_right"
SIT_UP = "sit_up"
LIE_DOWN = "lie_down"
LEG_MOVEMENT = "leg_movement"
MOVEMENT = "movement"

TURNOVERS = (TURNOVER_LEFT, TURNOVER_RIGHT)
LABELS = (*TURNOVERS, SIT_UP, LIE_DOWN, BED_EXIT, BED_ENTRY, LEG_MOVEMENT, MOVEMENT)
# Not an event: a flagged stretch in bed that is too long without a turnover.
NO_TURN = "no_turn"

# The names of the lanes that follow the centre of gravity, to the right and to the foot.
P_RL = "P_rl"
P_FH = "P_fh"
