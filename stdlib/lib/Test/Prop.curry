-- | Properties, which `cvm test` finds and checks.
--
-- Each side of a property stands for all its values. In a report, the left side is what was found and
-- the right side what was expected.
module Test.Prop
  ( Prop, PropIO
  , (-=-), (<~>), (<~~>), (~>), (<~), (<=>)
  , always, eventually, uniquely, isAlways, isEventually, is, failing, successful, deterministic, (#), (#<), (#>)
  , (==>), for, forAll, solutionOf, valuesOf
  , label, classify, trivial, collect, collectAs
  , returns, sameReturns, toError, toIOError
  ) where

import Control.Search.Capsule (copyVariables, searchTree)
import Control.Search.SearchTree (allValuesBFS)
import Data.List (intercalate, nub, (\\))
import Test.Prop.Types

infix  1 -=-, <~>, <~~>, ~>, <~, <=>, #, #<, #>, `is`, `isAlways`, `isEventually`
infix  1 `trivial`, `returns`, `sameReturns`
infixr 0 ==>

-- * Comparing values

-- | Each side has exactly one value, and the two are equal.
(-=-) :: (Eq a, Show a) => a -> a -> Prop
x -=- y = verdict (isSingle xs && isSingle ys && xs == ys) (contrast (showSingle ys) (showSingle xs))
 where (xs, ys) = (valuesOf x, valuesOf y)

-- | Both sides have the same set of values.
(<~>) :: (Eq a, Show a) => a -> a -> Prop
x <~> y = verdict (xs `within` ys && ys `within` xs) (contrast (showSet ys) (showSet xs))
 where (xs, ys) = (valuesOf x, valuesOf y)

-- | Both sides have the same values, each equally often.
(<~~>) :: (Eq a, Show a) => a -> a -> Prop
x <~~> y = verdict (sameLength xs ys && null (xs \\ ys)) (contrast (showSet ys) (showSet xs))
 where
  (xs, ys) = (valuesOf x, valuesOf y)
  sameLength us vs = if null us || null vs then null us && null vs else sameLength (tail us) (tail vs)

-- | Every value of the right side is one of the left side.
(~>) :: (Eq a, Show a) => a -> a -> Prop
x ~> y = verdict (ys `within` xs) (contrast ("at least " ++ showSet ys) (showSet xs))
 where (xs, ys) = (valuesOf x, valuesOf y)

-- | Every value of the left side is one of the right side.
(<~) :: (Eq a, Show a) => a -> a -> Prop
x <~ y = verdict (xs `within` ys) (contrast ("at most " ++ showSet ys) (showSet xs))
 where (xs, ys) = (valuesOf x, valuesOf y)

-- | The two named operations have the same partial results on all partial arguments.
(<=>) :: a -> a -> Prop
_ <=> _ = verdict False ["`<=>` must be the whole of a property, with the name of an operation on each side"]

-- * Conditions on values

-- | All values are `True`.
always :: Bool -> Prop
always b = verdict (and (valuesOf b)) (contrast "only True" "False")

-- | Some value is `True`.
eventually :: Bool -> Prop
eventually b = verdict (or bs) (contrast "True among the values" (showSet bs))
 where bs = valuesOf b

-- | There is exactly one value, and it is `True`.
uniquely :: Bool -> Prop
uniquely b = b -=- True

-- | The predicate holds for all values.
isAlways :: Show a => a -> (a -> Bool) -> Prop
isAlways x p = verdict (null bad) (contrast "only values that satisfy the predicate" (brief (head bad)))
 where bad = filter (not . and . valuesOf . p) (valuesOf x)

-- | The predicate holds for some value.
isEventually :: Show a => a -> (a -> Bool) -> Prop
isEventually x p = verdict (any (or . valuesOf . p) xs) (contrast "a value that satisfies the predicate" (showSet xs))
 where xs = valuesOf x

-- | There is exactly one value, and the predicate holds for it.
is :: Show a => a -> (a -> Bool) -> Prop
is x p = verdict (isSingle xs && valuesOf (p (head xs)) == [True])
                 (contrast "one value, which satisfies the predicate" (showSingle xs))
 where xs = valuesOf x

-- | There is no value.
failing :: Show a => a -> Prop
failing x = verdict (null xs) (contrast "no value" (brief (head xs)))
 where xs = valuesOf x

-- | There is at least one value.
successful :: Show a => a -> Prop
successful x = verdict (not (null (valuesOf x))) (contrast "a value" "no value")

-- | There is exactly one value.
deterministic :: Show a => a -> Prop
deterministic x = verdict (isSingle xs) (contrast "one value" (showSingle xs))
 where xs = valuesOf x

-- | There are exactly so many different values.
(#) :: (Eq a, Show a) => a -> Int -> Prop
x # n = counted "" (== n) (n + 1) x n

-- | There are fewer than so many different values.
(#<) :: (Eq a, Show a) => a -> Int -> Prop
x #< n = counted "fewer than " (< n) n x n

-- | There are more than so many different values.
(#>) :: (Eq a, Show a) => a -> Int -> Prop
x #> n = counted "more than " (> n) (n + 1) x n

-- | Judges the number of different values, of which no more are looked for than are enough to decide.
counted :: (Eq a, Show a) => String -> (Int -> Bool) -> Int -> a -> Int -> Prop
counted relation fits enough x n = verdict (fits count) (contrast (relation ++ show n ++ " different values") found)
 where
  xs    = take enough (nub (valuesOf x))
  count = length xs
  found = (if count == enough then "at least " else "") ++ show count ++ ": " ++ showSet xs

-- * Choosing cases

-- | The property, in the cases where the condition can be `True`. The others are not counted.
(==>) :: Bool -> Prop -> Prop
condition ==> property = if or (valuesOf condition) then property else Prop [Test Undef [] []]

-- | The property holds for each value.
for :: Show a => a -> (a -> Prop) -> Prop
for x property = forAll (valuesOf x) property

-- | The property holds for each element.
forAll :: Show a => [a] -> (a -> Prop) -> Prop
forAll xs property =
  Prop [Test result (brief x : inputs) labels | x <- xs, Test result inputs labels <- casesOf (property x)]

-- | Any value that satisfies the predicate.
solutionOf :: Data a => (a -> Bool) -> a
solutionOf p = let x free in p x &> x

-- | All values, on demand, and such that each is reached. Free variables are bound as needed, in a copy.
valuesOf :: a -> [a]
valuesOf x = allValuesBFS (searchTree True copyVariables (\_ -> x))

-- * Counting cases

-- | Gives the cases a label. The report says how often each label occurred.
label :: String -> Prop -> Prop
label name property = Prop [Test result inputs (name : labels) | Test result inputs labels <- casesOf property]

-- | Gives the cases a label if the condition holds.
classify :: Bool -> String -> Prop -> Prop
classify condition name property = if condition then label name property else property

-- | Labels the cases as trivial if the condition holds.
trivial :: Bool -> Prop -> Prop
trivial condition property = classify condition "trivial" property

-- | Labels the cases with a value.
collect :: Show a => a -> Prop -> Prop
collect x property = label (brief x) property

-- | Labels the cases with a name and a value.
collectAs :: Show a => String -> a -> Prop -> Prop
collectAs name x property = label (name ++ ": " ++ brief x) property

-- * Actions

-- | The action has this result.
returns :: (Eq a, Show a) => IO a -> a -> PropIO
returns action x = action `sameReturns` return x

-- | The two actions, run in order, have equal results.
sameReturns :: (Eq a, Show a) => IO a -> IO a -> PropIO
sameReturns first second = PropIO (\_ _ -> liftM2 judge first second)
 where judge x y = if x == y then Nothing else Just (unlines (contrast (brief y) (brief x)))

-- | Evaluating the expression raises an error.
toError :: a -> PropIO
toError x = toIOError (return $! length (valuesOf x))

-- | Running the action raises an error.
toIOError :: IO a -> PropIO
toIOError action = PropIO (\_ _ -> catch (action >> return complaint) (\_ -> return Nothing))
 where complaint = Just (unlines (contrast "an error" "none"))

-- | The property with one case, and what to say if it does not hold.
verdict :: Bool -> [String] -> Prop
verdict holds reasons = Prop [Test (if holds then Ok else Falsified reasons) [] []]

-- | The cases of a property. Where it has no value, that is a case which does not hold.
casesOf :: Prop -> [Test]
casesOf property = if null (valuesOf (property `seq` ())) then [Test noValue [] []] else unwrap property
 where
  unwrap (Prop cases) = cases
  noValue = Falsified ["the property has no value"]

-- | What was expected beside what was found.
contrast :: String -> String -> [String]
contrast expected found = ["expected:  " ++ expected, "found:     " ++ found]

-- | Whether there is exactly one element.
isSingle :: [a] -> Bool
isSingle xs = length (take 2 xs) == 1

-- | Whether each element of the first list is in the second.
within :: Eq a => [a] -> [a] -> Bool
within xs ys = all (`elem` ys) xs

-- | A value, cut off if it is very long.
brief :: Show a => a -> String
brief x = let (shown, rest) = splitAt 2000 (show x) in if null rest then shown else shown ++ "..."

-- | The first few values in braces.
showSet :: Show a => [a] -> String
showSet xs = "{" ++ intercalate ", " (map brief shown ++ ["..." | not (null rest)]) ++ "}"
 where (shown, rest) = splitAt 20 xs

-- | What should have been one value, without a search for more than two.
showSingle :: Show a => [a] -> String
showSingle xs = case take 2 xs of
  []      -> "no value"
  [x]     -> brief x
  several -> "several values, among them " ++ intercalate " and " (map brief several)
