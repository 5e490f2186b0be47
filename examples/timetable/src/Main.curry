-- | Prints the timetable of one term.
module Main (main) where

import Timetable.Exams
import Timetable.Schedule

term :: [Exam]
term = [Exam "Algebra" ["a", "b"], Exam "Logic" ["b", "c"], Exam "Compilers" ["c", "d"], Exam "Graphs" ["d", "a"]]

main :: IO ()
main = mapM_ (\(exam, day) -> putStrLn ("day " ++ show day ++ ": " ++ subject exam)) (schedule term)
