-- Search strategies as ordinary functions, in the dialect of the Curry report (`--lang report`).
--
-- `try` takes one step of a search and hands back the alternatives, so a program decides for itself
-- which comes next. The puzzle: get from 1 to a number by doubling and by subtracting 3. Doubling never
-- ends, so the depth-first `findall` would be lost on its first path.

data Step = Double | LessThree

after :: Step -> Int -> Int
after Double    n = 2 * n
after LessThree n = n - 3

-- The steps are unknowns, which the rules fill in.
leads :: Int -> Int -> [Step] -> Success
leads from to []             = from =:= to
leads from to (step : steps) = (\next -> leads next to steps) $! after step from

-- The solved goals, those with the fewest choices first.
breadthFirst :: (a -> Bool) -> [a -> Bool]
breadthFirst goal = level [goal]
  where level []       = []
        level (g : gs) = let results = map try (g : gs)
                         in [solved | [solved] <- results] ++ level (concat (filter isChoice results))
        isChoice goals = length goals > 1

-- The solved goals that take at most so many choices, depth first.
within :: Int -> (a -> Bool) -> [a -> Bool]
within choices goal = case try goal of
  [solved] -> [solved]
  goals    -> if choices == 0 then [] else concatMap (within (choices - 1)) goals

main :: IO ()
main = browseList (take 2 (breadthFirst (leads 1 10)))

-- >>> main
-- @flags --lang report
-- [Double,Double,Double,LessThree,Double]
-- [Double,Double,Double,Double,LessThree,LessThree]

-- >>> map (\choices -> length (within choices (leads 1 10))) [10, 11, 13]
-- @flags --lang report
-- [0,1,2]
