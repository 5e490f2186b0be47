-- | Internal: the finite-domain solver of the machine, and the models that `CLP.FD` hands to it.
--
-- What is told here is not propagated before labelling starts, which then has the whole model.
module CLP.FD.Solver
  ( FDExpr (..), FDConstr (..), Truth, tell, valueOf, truthOf, related, allOf
  , newVariable, tellDistinct, countOf, elementOf, label, optimising
  , equal, different, less, atMost, greater, atLeast
  ) where

import System.IO.Unsafe (isVar, unsafePerformIO)

-- * Expressions

-- | Integer expressions over variables with domains.
data FDExpr
  = Constant Int
  -- The field is lazy: a search that works on a copy of the model makes variables of its own.
  | Variable Int
  | Scaled Int FDExpr
  | Plus FDExpr FDExpr
 deriving Eq

instance Num FDExpr where
  x + y = Plus x y
  x - y = Plus x (negate y)
  x * y = case (x, y) of
    (Constant k, _) -> Scaled k y
    (_, Constant k) -> Scaled k x
    _               -> Variable (productOf (valueOf x) (valueOf y))
  negate x = Scaled (-1) x
  abs x = Variable (absoluteOf (valueOf x))
  signum x = Variable (truthOf (related greater x 0)) - Variable (truthOf (related less x 0))
  fromInt n = Constant n

instance Show FDExpr where
  showsPrec d (Constant n) = showsPrec d n
  showsPrec _ (Variable _) = showChar '_'
  showsPrec d (Scaled k x) = showParen (d > 7) (showsPrec 7 k . showString " * " . showsPrec 8 x)
  showsPrec d (Plus x y)   = showParen (d > 6) (showsPrec 6 x . showString " + " . showsPrec 7 y)

-- | The number, or the solver's variable, that an expression stands for.
valueOf :: FDExpr -> Int
valueOf expression = case expression of
  Constant n -> n
  Variable x -> x
  _          -> withTerms expression linearSum

-- | Applies the function to the factors and the operands of a sum.
withTerms :: FDExpr -> ([Int] -> [Int] -> a) -> a
withTerms expression use = collect 1 expression [] [] []
 where
  collect k (Constant n) later ks xs = add k n later ks xs
  collect k (Variable x) later ks xs = x `seq` add k x later ks xs
  collect k (Scaled j x) later ks xs = let kj = k * j in kj `seq` collect kj x later ks xs
  collect k (Plus x y)   later ks xs = collect k x ((k, y) : later) ks xs

  add k x []               ks xs = use (k : ks) (x : xs)
  add k x ((j, y) : later) ks xs = collect j y later (k : ks) (x : xs)

-- * Constraints

-- | A model: constraints that have not been told yet.
data FDConstr = FDConstr (Truth -> Bool)

-- | `Nothing` if a constraint must hold; otherwise a variable that is 1 if it does, and 0 if not.
type Truth = Maybe Int

-- | Hands a model to the solver.
tell :: FDConstr -> Truth -> Bool
tell (FDConstr told) truth = told truth

-- | A variable that is 1 if the constraint holds, and 0 if not.
truthOf :: FDConstr -> Int
truthOf constraint = let truth = newVariable 0 1 in tell constraint (Just truth) &> truth

-- | The solver's numbers for the relations.
equal, different, less, atMost, greater, atLeast :: Int
equal     = 0
different = 1
less      = 2
atMost    = 3
greater   = 4
atLeast   = 5

-- | Two expressions are in the relation with this number.
related :: Int -> FDExpr -> FDExpr -> FDConstr
related relation x y = FDConstr $ \truth ->
  withTerms (x - y) (\factors operands -> tellLinear factors operands relation (maybe 1 id truth))

-- | The conjunction.
allOf :: [FDConstr] -> FDConstr
allOf constraints = FDConstr $ \truth -> case truth of
  Nothing -> foldr (\constraint rest -> tell constraint Nothing &> rest) True constraints
  Just _  -> tell (related equal (foldr ((+) . missed) 0 constraints) 0) truth
 where missed constraint = 1 - Variable (truthOf constraint)

-- * The best solution

-- | Runs a labelling of the variables that asks for the best value of a cost; `True` stands for the greatest.
--
-- The machine's branch and bound does not hear the threads that wait for a variable. If there are any, the
-- costs are tried in order instead.
optimising :: [(Bool, Int)] -> [Int] -> Bool -> Bool
optimising objectives xs labelling = case reverse objectives of
  []                   -> labelling
  (greatest, cost) : _ -> normalForm xs `seq` if isAwaited cost then best greatest cost else labelling
 where
  best greatest cost = eachValue greatest cost (first xs) (best greatest cost)

  first []       = True
  first (x : ys) = if isVar $! x then eachValue False x (first ys) (first (x : ys)) else first ys

  eachValue greatest x accepted refused =
    let value = bound greatest x
    in value `seq` ((x =:= value &> accepted) `orElse` (tellLinear [1, -1] [x, value] different 1 &> refused))

-- | The first constraint, or the second if that has no solution.
orElse :: Bool -> Bool -> Bool
orElse preferred fallback = unsafePerformIO (catch (return $! preferred) handle)
 where handle (FailError _)       = return fallback
       handle (IOError message)   = error message
       handle e@(UserError _)     = ioError e
       handle e@(NondetError _)   = ioError e

-- * The machine

-- | A new variable between the bounds.
newVariable :: Int -> Int -> Int
newVariable external

-- | The sum of the products is in the relation to 0, just when the last argument is 1.
tellLinear :: [Int] -> [Int] -> Int -> Int -> Bool
tellLinear external

-- | The operands differ from each other.
tellDistinct :: [Int] -> Bool
tellDistinct external

-- | The sum of the products of factors and operands.
linearSum :: [Int] -> [Int] -> Int
linearSum external

-- | The product of two operands.
productOf :: Int -> Int -> Int
productOf external

-- | The absolute value.
absoluteOf :: Int -> Int
absoluteOf external

-- | How many of the operands equal the first.
countOf :: Int -> [Int] -> Int
countOf external

-- | The operand at a position, counted from 0.
elementOf :: Int -> [Int] -> Int
elementOf external

-- | Binds the variables by choices. The options are known by the names of their constructors.
label :: [option] -> [Int] -> Bool
label external

-- | The least value of a variable, or for `True` its greatest.
bound :: Bool -> Int -> Int
bound external

-- | Whether a thread waits for any variable of the solver.
isAwaited :: Int -> Bool
isAwaited external
