-- | Internal: the part of `cvm test` that runs inside the machine.
--
-- The command enumerates arguments as shapes, and calls one of the entries below for each case. Code that
-- it generates turns shapes into values and back, so `v` stands here for a value of whatever type.
{-# OPTIONS_FRONTEND -Wno-incomplete-patterns #-}
module Test.Prop.Runner where

import Control.Search.SearchTree (SearchTree, allValuesBFS)
import Test.Prop (valuesOf)
import Test.Prop.Types

-- | A value of any type, parts of which may be missing. Constructors are numbered by the command.
data Shape = Undefined | IntShape Int | FloatShape Float | CharShape Char | Node Int [Shape] | Opaque
  deriving Eq

-- | What a case has shown. An entry has one such value for each finding.
data Finding
  = Defined                    -- The property has a value, whose cases follow.
  | Skipped
  | Passed [String]            -- With its labels.
  | Refuted [String] [String]  -- With the values that it ran on, and the reasons.
  | Violation Shape            -- A result that does not meet the postcondition.
  | OnlyLeft Shape             -- A partial result of just one of two operations.
  | OnlyRight Shape

-- | The cases of a property.
property :: Prop -> Finding
property (Prop cases) = Defined ? finding (anyOf cases)
 where
  finding (Test result inputs labels) = case result of
    Undef               -> Skipped
    Ok                  -> Passed labels
    Falsified reasons   -> Refuted inputs reasons
    Ambigious _ reasons -> Refuted inputs reasons

-- | Runs the property of an action.
action :: PropIO -> IO Finding
action (PropIO run) = maybe (Passed []) (Refuted [] . lines) <$> run True ""

-- | Checks each result of a call against the postcondition.
postcondition :: Bool -> v -> (v -> Bool) -> (v -> Shape) -> Finding
postcondition precondition result holds shapeOf =
  provided precondition (valuesOf (not (holds result) &> Violation (pruned 100 (shapeOf result))))

-- | Looks for a partial result that one of two calls has and the other has not.
equivalence :: Bool -> Shape -> Shape -> Finding
equivalence precondition left right = provided precondition (differences (pruned 100) ++ differences approximation)
 where
  differences sample = map OnlyLeft (beyond sample left right) ++ map OnlyRight (beyond sample right left)
  beyond sample this that =
    [shape | shape <- take 40 (valuesOf (sample this)), not (or (valuesOf (shape `approximates` that)))]

-- | The first of the failures, if the precondition can hold.
provided :: Bool -> [Finding] -> Finding
provided precondition failures = if or (valuesOf precondition) then head (failures ++ [Passed []]) else Skipped

-- | The first values of a generator that the user wrote.
generated :: SearchTree v -> (v -> Shape) -> Int -> [Shape]
generated tree shapeOf count = map shapeOf (take count (allValuesBFS tree))

-- | The shape with any of its parts left out.
approximation :: Shape -> Shape
approximation shape = Undefined ? case shape of
  Node constructor fields -> Node constructor (map approximation fields)
  _                       -> shape

-- | All of a shape that is not too large. The last field, which continues a list, gets most of the room.
pruned :: Int -> Shape -> Shape
pruned room shape = if room <= 0 then Undefined else case shape of
  Node constructor fields -> Node constructor (share fields)
  _                       -> shape
 where
  share []                     = []
  share [field]                = [pruned (room - 1) field]
  share (field : rest@(_ : _)) = pruned (room `div` 4 + min 1 (room - 1)) field : share rest

-- | Whether the second shape has all the parts that the first has. It is evaluated no further.
approximates :: Shape -> Shape -> Bool
approximates part whole = case part of
  Undefined               -> True
  Node constructor fields -> case whole of
    Node other others -> constructor == other && and (zipWith approximates fields others)
    _                 -> False
  FloatShape x | x /= x   -> whole /= whole
  _                       -> part == whole

-- | The value of this shape, given the constructors and the identity at three types. A missing part fails.
value :: [[v] -> v] -> (Int -> v) -> (Float -> v) -> (Char -> v) -> Shape -> v
value constructors int float char shape = case shape of
  IntShape n              -> int n
  FloatShape x            -> float x
  CharShape c             -> char c
  Node constructor fields -> (constructors !! constructor) (map (value constructors int float char) fields)

-- | The shape of an integer.
intShape :: Int -> Shape
intShape n = IntShape $# n

-- | The shape of a float.
floatShape :: Float -> Shape
floatShape x = FloatShape $# x

-- | The shape of a character.
charShape :: Char -> Shape
charShape c = CharShape $# c

-- | The shape of a function, or of something else that cannot be looked into.
opaqueShape :: v -> Shape
opaqueShape x = x `seq` Opaque

-- | The shape of the constructor with this number and these fields.
nodeShape :: Int -> [Shape] -> Shape
nodeShape constructor fields = Node constructor fields
