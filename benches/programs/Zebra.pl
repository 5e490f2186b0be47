:- set_prolog_flag(occurs_check, true).

member_(X, [X|_]).
member_(X, [_|Ys]) :- member_(X, Ys).

left_of(L, R, [L, R|_]).
left_of(L, R, [_|Rest]) :- left_of(L, R, Rest).

next_to(A, B, Houses) :- left_of(A, B, Houses) ; left_of(B, A, Houses).

street(Houses) :-
    Houses = [h(_, norwegian, _, _, _), _, h(_, _, _, milk, _), _, _],
    member_(h(red, english, _, _, _), Houses),
    member_(h(_, spanish, dog, _, _), Houses),
    member_(h(green, _, _, coffee, _), Houses),
    member_(h(_, ukrainian, _, tea, _), Houses),
    left_of(h(ivory, _, _, _, _), h(green, _, _, _, _), Houses),
    member_(h(_, _, snails, _, old_gold), Houses),
    member_(h(yellow, _, _, _, kools), Houses),
    next_to(h(_, _, _, _, chesterfield), h(_, _, fox, _, _), Houses),
    next_to(h(_, _, _, _, kools), h(_, _, horse, _, _), Houses),
    member_(h(_, _, _, juice, lucky_strike), Houses),
    member_(h(_, japanese, _, _, parliament), Houses),
    next_to(h(_, norwegian, _, _, _), h(blue, _, _, _, _), Houses),
    member_(h(_, _, zebra, _, _), Houses),
    member_(h(_, _, _, water, _), Houses).

run(N, Turn) :- between(1, N, Turn), street(_), Turn =:= N.
