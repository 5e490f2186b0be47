-- What the table `warm` adds to each copy of Section.curry: a little work for all of its functions.
score_N :: Int -> Int
score_N n = sum (map (maybe 0 size_N . heavier_N) sorted) + length (concatMap (show . shape_N) sorted)
 where sorted = foldr insert_N [] (items_N n)

