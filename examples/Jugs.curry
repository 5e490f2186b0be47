-- The rules of a puzzle apart from the way it is searched: measure 4 litres with jugs of 3 and 5.
--
-- Moves can go round in circles, so depth-first search never ends. The same program finds the shortest
-- plans under `--search bfs`, and `main` picks that strategy for itself.
import Control.Search.SearchTree

data Move = FillSmall | FillBig | EmptySmall | EmptyBig | PourIntoSmall | PourIntoBig
  deriving Show

move :: Move -> (Int, Int) -> (Int, Int)
move FillSmall     (_, big)     = (3, big)
move FillBig       (small, _)   = (small, 5)
move EmptySmall    (_, big)     = (0, big)
move EmptyBig      (small, _)   = (small, 0)
move PourIntoSmall (small, big) = let poured = min big (3 - small) in (small + poured, big - poured)
move PourIntoBig   (small, big) = let poured = min small (5 - big) in (small - poured, big + poured)

-- Any list of moves that leaves so many litres in the big jug. The moves are unknowns, which `move` fills in.
plan :: Int -> [Move]
plan litres = from (0, 0)
 where
  from jugs | snd jugs == litres = []
            | next /= jugs       = step : from next
   where step free
         next = move step jugs

main :: IO ()
main = mapM_ print (someValueWith bfsStrategy (plan 4))

-- >>> main
-- @ordered
-- FillBig
-- PourIntoSmall
-- EmptySmall
-- PourIntoSmall
-- FillBig
-- PourIntoSmall

-- >>> plan 2
-- @flags --search bfs --first 1
-- [FillBig,PourIntoSmall]
