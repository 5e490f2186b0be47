-- A timetable for one day: no two lectures with a listener in common overlap, and the day ends early.
import CLP.FD
import CLP.FD.Extra
import Data.List (intersect, sort)

data Lecture = Lecture { title :: String, hours :: Int, listeners :: [String] }

lectures :: [Lecture]
lectures =
  [ Lecture "Logic"     2 ["Ada", "Kurt"]
  , Lecture "Types"     1 ["Ada", "Alonzo"]
  , Lecture "Narrowing" 3 ["Kurt", "Emmy"]
  , Lecture "Algebra"   2 ["Emmy", "Alonzo"]
  , Lecture "Search"    2 ["Ada"] ]

-- The hour at which the day ends, and that at which each lecture starts.
timetable :: (Int, [Int])
timetable = minimizeFD [] end starts (allC fits slots /\ andC clashes /\ logicFirst)
 where
  end    = head (domain 9 18)
  starts = take (length lectures) (domain 9 17)
  slots  = zip lectures starts

  finish (lecture, start) = start + fd (hours lecture)
  before a b              = finish a <=# snd b

  fits slot  = finish slot <=# end /\ (finish slot <=# 12 \/ snd slot >=# 13)   -- lunch is at noon
  clashes    = [ before a b \/ before b a
               | a@(k, _) <- slots, b@(l, _) <- slots
               , title k < title l, not (null (listeners k `intersect` listeners l)) ]
  logicFirst = before (slots !! 0) (slots !! 2)

main :: IO ()
main = do
  let (end, starts) = timetable
  mapM_ putStrLn [show start ++ ":00 " ++ name | (start, name) <- sort (zip starts (map title lectures))]
  putStrLn (show end ++ ":00 home")

-- >>> main
-- @ordered
-- 9:00 Algebra
-- 9:00 Logic
-- 11:00 Types
-- 13:00 Narrowing
-- 13:00 Search
-- 16:00 home
