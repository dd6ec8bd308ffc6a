# How far a simulated fish and the blade in it have given way, for scoring. Metres, along the board, across it and up.
# It is published for each sample of the joints at which it has changed, and otherwise ten times a second.

std_msgs/Header header  # the stamp of that sample; no frame
float64[3] fish         # from where it was laid; the last part is the skeleton's sinking under the blade
float64[3] bend         # of the blade, where it crosses the fish
float64 slip            # the length of the part of `fish` that stays when the force has gone
