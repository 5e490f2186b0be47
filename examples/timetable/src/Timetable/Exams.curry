-- | Exams, and who takes them.
module Timetable.Exams (Exam (..), Student, clash) where

-- | A student's name.
type Student = String

-- | A subject with its candidates.
data Exam = Exam { subject :: String, candidates :: [Student] }
  deriving (Eq, Show)

-- | Whether some student takes both exams.
clash :: Exam -> Exam -> Bool
clash a b = any (`elem` candidates b) (candidates a)
