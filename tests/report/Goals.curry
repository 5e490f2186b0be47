-- The goals that a search gives back.

twins :: (a, a) -> Success
twins pair = pair =:= (x, x) where x free

upTo :: Int -> Int
upTo n | n > 0 = n ? upTo (n - 1)

-- Depth first, by single steps.
steps :: (a -> Bool) -> [a]
steps goal = visit [goal]
  where visit []       = []
        visit (g : gs) = case try g of
          [solved] -> unpack solved : visit gs
          goals    -> visit (goals ++ gs)

shorter :: [a] -> [a] -> Success
shorter []       (_ : _)  = success
shorter (_ : xs) (_ : ys) = shorter xs ys

-- Each use of a solved goal has local variables of its own, also within another search.

-- >>> let g = once twins in g (1, a) & g (2, b) where a, b free
-- @flags --lang report
-- {a=1, b=2} True

-- >>> let g = once twins in findall (\p -> g p & fst p =:= (1 ? 2))
-- @flags --lang report
-- [(1,1),(2,2)]

-- A variable from outside stays the same variable.

-- >>> once (\p -> p =:= (y, _)) (1, 2) where y free
-- @flags --lang report
-- {y=1} True

-- An alternative can be applied, searched and tried again.

-- >>> let [_, g] = try (\n -> n =:= upTo 3) in (findall g, steps g, steps g, g 1)
-- @flags --lang report
-- ([2,1],[2,1],[2,1],True)

-- >>> let [_, g] = try (\n -> n =:= upTo 3) in findall (\ns -> ns =:= steps g)
-- @flags --lang report
-- [[2,1]]

-- >>> findall (\g -> g =:= head (try (\n -> n =:= 1))) =:= [h] &> unpack h where h free
-- @flags --lang report
-- {h=<function>} 1

-- A goal that waits for a variable of its own has not failed, so its search waits too.

-- >>> findall (\n -> n + 1 =:= 3)
-- @flags --lang report
-- @exit 2
-- @stderr suspended

-- >>> findall (\gs -> gs =:= try (\n -> n > 1 & n < 3))
-- @flags --lang report
-- @exit 2
-- @stderr suspended

-- >>> let ns = findall (\n -> n =:= 1 ? n > 1) in head ns ? length ns ? head ns + 1
-- @flags --lang report
-- 1
-- 2

-- `best` takes a constraint as well as a test.

-- >>> (map unpack (best (\s -> s =:= ("ab" ? "c" ? "de" ? "f")) shorter), length (best (\_ -> False) shorter))
-- @flags --lang report
-- (["c"],0)
