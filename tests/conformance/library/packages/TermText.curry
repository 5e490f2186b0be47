-- `ReadShowTerm` reads what it writes, and what the standard front end writes.
import ReadShowTerm

data Term = Int :+ Int | Leaf | Node Term Term | Text String | Number Float
  deriving Show
newtype Name = Name String
  deriving Show

own :: Data a => String -> [(a, String)]
own = readsUnqualifiedTerm ["TermText", "Prelude"]

again :: Data a => a -> a
again x = fst (head (own (showTerm x)))

-- >>> putStrLn (showTerm (-1 :: Int, [-2.5 :: Float], "", (), Just (3 :+ 4)))
-- @basis negative numbers are in parentheses everywhere, and the empty string has no type to show
-- ((-1),[(-2.5)],[],(),(Just (:+ 3 4)))

-- >>> again (Node (Text "\1234\&5\n'\"") (Node ((-1) :+ (10 ^ 30)) (Number 1.0e-7)), '\'', Name "n", [-1 / 0 :: Float])
-- @basis reading undoes showing
-- (Node (Text "\1234\&5\n'\"") (Node ((-1) :+ 1000000000000000000000000000000) (Number 1.0e-7)),'\'',Name "n",[-Infinity])

-- >>> map (map ord . fst) (own "\"\\SOH\\SO\\&H\\DEL\\x41\\o101\\^A\"")
-- @basis the escapes of Haskell
-- [[1,14,72,127,65,65,1]]

-- >>> own " (Name \"a\", ((:+) 1 2))  rest" :: [((Name, Term), String)]
-- @basis a newtype's constructor and an operator in brackets may be written
-- [((Name "a",1 :+ 2),"rest")]

-- >>> concatMap own ["", "Node Leaf", "(Leaf Leaf)", "Node Node Leaf Leaf Leaf", "Unknown", "[Leaf,]", "(Leaf", "_0"] :: [(Term, String)]
-- @basis none of them starts with a term
-- []

-- >>> readUnqualifiedTerm ["Prelude"] "Leaf" :: Term
-- @basis the constructor's module is not listed
-- @exit 1
-- @stderr no term of the modules ["Prelude"] in "Leaf"

depth :: Int -> Term -> Int
depth n term = case term of
  Node inner _ -> (depth $! n + 1) inner
  _            -> n

-- >>> depth 0 (again (foldl Node Leaf (replicate 30000 Leaf)))
-- @basis depth costs no stack
-- 30000
