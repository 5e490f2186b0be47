-- | The test suite: run `cvm test` anywhere in the package.
module ScheduleTests () where

import Data.List (sort)
import Test.Prop
import Timetable.Exams
import Timetable.Schedule

everyExamIsScheduled :: [Exam] -> Prop
everyExamIsScheduled exams = map fst (schedule exams) -=- exams

clashingExamsGetDifferentDays :: [Student] -> [Student] -> Prop
clashingExamsGetDifferentDays these those = clash a b ==> sort (map snd (schedule [a, b])) -=- [1, 2]
 where (a, b) = (Exam "a" these, Exam "b" those)

aRingOfFiveNeedsThreeDays :: Prop
aRingOfFiveNeedsThreeDays = anyOf (map snd (schedule ring)) <~> anyOf [1, 2, 3]
 where ring = [Exam (show n) [show n, show ((n + 1) `mod` 5)] | n <- [0 .. 4 :: Int]]
