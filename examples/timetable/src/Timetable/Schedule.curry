-- | Timetables with as few days as possible.
module Timetable.Schedule (Day, schedule) where

import Control.Search.SetFunctions
import Graph.Colouring
import Timetable.Exams

-- | Days are counted from 1.
type Day = Int

-- | A day for each exam, such that no student has two exams on one day.
schedule :: [Exam] -> [(Exam, Day)]
schedule exams = head [selectValue plans | days <- [0 ..], let plans = within days, notEmpty plans]
 where within days = set3 colouring clash [1 .. days] exams
