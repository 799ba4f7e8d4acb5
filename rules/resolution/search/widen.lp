% Rank the ways to widen ranges, in the terms of diagnosis/widening.dl. The higher level outweighs the lower.
#minimize { 1@2, B : other_manifest_edited(B) }.
#minimize { Weight@1, R : widened_at_risk(R, Weight) }.

% Ties go to the nearest version. Where the ranking runs out of steps, these still edit no manifest needlessly. They are
% decided before the wires.
#heuristic other_manifest_edited(B). [32767, false]
#heuristic widened_at_risk(R, Weight). [32766, false]
#heuristic widened_past(R, N). [32765, false]
