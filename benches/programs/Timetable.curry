-- Search for all timetables of n courses without a clash; each is scored by a deterministic fold.
import Control.Search.SetFunctions
import Data.List (sum)

data Course = Course { number :: Int, teacher :: Int, students :: [Int] }

type Slot = Int

course :: Int -> Course
course i = Course { number = i, teacher = i `mod` 5, students = filter attends [1 .. 24] }
 where attends s = (s * 31 + i * 17) * (s + i) `mod` 97 < 18

conflicts :: Course -> Course -> Bool
conflicts a b = teacher a == teacher b || any (`elem` students b) (students a)

-- Each course with the earlier ones that it must not meet.
rivals :: [Course] -> [(Course, [Int])]
rivals courses = [(c, [number d | d <- courses, number d < number c, conflicts c d]) | c <- courses]

schedule :: [(Course, [Int])] -> [(Course, Slot)] -> [(Course, Slot)]
schedule []                   plan = plan
schedule ((c, others) : rest) plan | all isApart plan = schedule rest ((c, slot) : plan)
 where
  slot           = anyOf [0 .. 5]
  isApart (d, s) = s /= slot || number d `notElem` others

-- The slots that students spend waiting between their courses.
waiting :: [(Course, Slot)] -> Int
waiting plan = sum [gaps [s | (c, s) <- plan, student `elem` students c] | student <- [1 .. 24]]
 where
  gaps []             = 0
  gaps slots@(s : ss) = foldl max s ss - foldl min s ss + 1 - length slots

run :: Int -> Int
run n = foldValues (+) 0 (set1 (\cs -> waiting $!! schedule cs []) (rivals (map course [1 .. n])))
