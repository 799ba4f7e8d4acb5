% Rank the legal wirings. A higher level outweighs all below it.
#minimize { 1@7, B : singleton_passed_over(B) }.
#minimize { 1@6, F, Host : fragment_passed_over(F, Host) }.
#minimize { 1@5, B : left_out(B), not in_target(B); 1@4, B : left_out(B), in_target(B) }.
#minimize { 1@3, F : ambiguous_fragment(F) }.
#minimize { 1@2, F, Host : unattached(F, Host) }.
#minimize { 1@1, B, R : unwired_optional(B, R); 1@1, B, R, A, C : unwired_option(B, R, A, C) }.

% Ties go to the bundle, and to the optional requirement, that was read first.
#heuristic resolved(B) : viable(B), not on_demand(B), bundle_level(B, Level). [Level, true]
#heuristic is_wired(B, R) : wirable_optional(R), binds(B, R), match_count(R, Count), requirement_level(R, Level).
    [Level + 3 * Count, true]
