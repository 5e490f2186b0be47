-- An interpreter for a small imperative language, written against classes of monads.
data Expr = Number Int | Name String | Binary Char Expr Expr

data Statement = Assign String Expr | While Expr [Statement] | If Expr [Statement] [Statement]

class Monad m => MonadStore m where
  load  :: String -> m Int
  store :: String -> Int -> m ()

class Monad m => MonadAbort m where
  abort :: String -> m a

newtype Run a = Run ([(String, Int)] -> Either String (a, [(String, Int)]))

start :: Run a -> [(String, Int)] -> Either String (a, [(String, Int)])
start (Run f) = f

instance Functor Run where
  fmap f m = m >>= return . f

instance Applicative Run where
  pure x = Run (\s -> Right (x, s))
  f <*> m = f >>= \g -> fmap g m

instance Monad Run where
  m >>= k = Run (\s -> case start m s of
    Left message -> Left message
    Right (x, t) -> start (k x) t)

instance MonadStore Run where
  load name = Run (\s -> maybe (Left name) (\x -> Right (x, s)) (lookup name s))
  store name x = Run (\s -> x `seq` Right ((), replace s))
   where
    replace [] = [(name, x)]
    replace ((key, old) : rest) = if key == name then (key, x) : rest else (key, old) : replace rest

instance MonadAbort Run where
  abort message = Run (\_ -> Left message)

evaluate :: (MonadStore m, MonadAbort m) => Expr -> m Int
evaluate (Number n) = return n
evaluate (Name name) = load name
evaluate (Binary operator left right) = do
  a <- evaluate left
  b <- evaluate right
  case operator of
    '+' -> return (a + b)
    '*' -> return (a * b)
    '<' -> return (if a < b then 1 else 0)
    _   -> if b == 0 then abort "division by zero" else return (a `mod` b)

execute :: (MonadStore m, MonadAbort m) => Statement -> m ()
execute (Assign name expr) = evaluate expr >>= store name
execute (If test yes no) = evaluate test >>= \x -> mapM_ execute (if x /= 0 then yes else no)
execute (While test body) = do
  x <- evaluate test
  if x /= 0 then mapM_ execute body >> execute (While test body) else return ()

run :: Int -> Int
run n = either length fst (start (mapM_ execute program >> load "total") [])
 where
  program =
    [ Assign "i" (Number 0)
    , Assign "total" (Number 1)
    , While (Binary '<' (Name "i") (Number n))
        [ If (Binary '%' (Name "i") (Number 3))
            [Assign "total" (Binary '%' (Binary '*' (Name "total") (Number 31)) (Number 1000003))]
            [Assign "total" (Binary '+' (Name "total") (Name "i"))]
        , Assign "i" (Binary '+' (Name "i") (Number 1))
        ]
    ]
