-- | Operations whose results depend on the order of evaluation, or that ignore types.
module System.IO.Unsafe
  ( unsafePerformIO, trace, spawnConstraint, isVar, identicalVar, isGround
  , compareAnyTerm, showAnyTerm, showAnyExpression, readsAnyUnqualifiedTerm, readAnyUnqualifiedTerm
  ) where

import Debug.Trace (trace)

-- | Performs the action when its result is needed.
unsafePerformIO :: IO a -> a
unsafePerformIO action = performIO action

-- | The second argument, with the constraint running beside it.
spawnConstraint :: Bool -> a -> a
spawnConstraint constraint x = startThread (solve constraint) `seq` x

-- | Evaluates its argument in a thread of its own, and goes on once that ends or suspends.
startThread :: Bool -> ()
startThread external

-- | Whether the head normal form is an unbound variable.
isVar :: Data a => a -> Bool
isVar x = isVariable x

-- | Whether both head normal forms are the same unbound variable.
identicalVar :: Data a => a -> a -> Bool
identicalVar x y = sameVariable x y

-- | Whether the normal form has no unbound variables.
isGround :: Data a => a -> Bool
isGround x = isGroundTerm x

-- | Compares normal forms by the positions of their constructors, then by their arguments.
compareAnyTerm :: a -> a -> Ordering
compareAnyTerm external

-- | The normal form in prefix notation, with each application in parentheses.
showAnyTerm :: a -> String
showAnyTerm external

-- | `showAnyTerm` that evaluates nothing, and shows the calls that are still to be made.
showAnyExpression :: a -> String
showAnyExpression external

-- | Reads a ground term as `showAnyTerm` writes it. Nothing checks that it has the expected type.
readsAnyUnqualifiedTerm :: [String] -> String -> [(a, String)]
readsAnyUnqualifiedTerm _ s = [(assemble (reverse pieces), rest) | Just (pieces, rest) <- [term [] s]]

-- | The term that the whole string stands for; any other string is an error.
readAnyUnqualifiedTerm :: [String] -> String -> a
readAnyUnqualifiedTerm modules s = case readsAnyUnqualifiedTerm modules s of
  [(x, rest)] | all isSpace rest -> x
  _                              -> error ("System.IO.Unsafe.readAnyUnqualifiedTerm: no term in " ++ show s)

-- | A node of a term, with the number of its parts if it has any.
data Piece
  = IntAtom Int | FloatAtom Float | CharAtom Char | StringAtom String
  | ListOf Int | TupleOf Int | ConstructorOf Int String

-- | Adds the pieces of what stands at the front of the text to those seen before, last first.
type Scanner = [Piece] -> String -> Maybe ([Piece], String)

-- | A negative number, a constructor with its arguments, or an atom.
term :: Scanner
term seen s = case lex s of
  [("-", t)] -> case atom [] t of
    Just ([IntAtom n], u)   -> Just (IntAtom (negate n) : seen, u)
    Just ([FloatAtom x], u) -> Just (FloatAtom (negate x) : seen, u)
    _                       -> Nothing
  [(name, t)] | isConstructor name -> arguments name 0 seen t
  _                                -> atom seen s
 where
  arguments name count before t = case atom before t of
    Just (after, u) -> arguments name (count + 1) after u
    Nothing         -> Just (ConstructorOf count name : before, t)

-- | A literal, a constructor alone, or something in brackets.
atom :: Scanner
atom seen s = case lex s of
  [(token@(c : _), t)]
    | c == '('            -> commas ")" (\count -> [TupleOf count | count /= 1]) seen t
    | c == '['            -> commas "]" (\count -> [ListOf count]) seen t
    | c == '\''           -> Just (CharAtom (read token) : seen, t)
    | c == '"'            -> Just (StringAtom (read token) : seen, t)
    | all isDigit token   -> Just (IntAtom (read token) : seen, t)
    | isDigit c           -> Just (FloatAtom (read token) : seen, t)
    | isConstructor token -> Just (ConstructorOf 0 token : seen, t)
  _                       -> Nothing

-- | Terms with commas between them, up to this bracket, and the pieces that join so many.
commas :: String -> (Int -> [Piece]) -> Scanner
commas close joined seen s = case lex s of
  [(token, t)] | token == close -> Just (joined 0 ++ seen, t)
  _                             -> term seen s >>= continue 1
 where
  continue count (before, t) = case lex t of
    [(",", u)]                    -> term before u >>= continue (count + 1)
    [(token, u)] | token == close -> Just (joined count ++ before, u)
    _                             -> Nothing

-- | Whether the token can name a constructor.
isConstructor :: String -> Bool
isConstructor token = any (\c -> isAlpha c || c == ':') (take 1 token)

-- | The term made of these pieces, each of which comes after its parts.
assemble :: [Piece] -> a
assemble external

-- | The machine's `unsafePerformIO`.
performIO :: IO a -> a
performIO external

-- | The machine's `isVar` and `isGround`.
isVariable, isGroundTerm :: a -> Bool
isVariable external
isGroundTerm external

-- | The machine's `identicalVar`.
sameVariable :: a -> a -> Bool
sameVariable external
