-- A stack of three monad transformers, evaluating a small functional language.
newtype Identity a    = Identity { runIdentity :: a }
newtype StateT s m a  = StateT { runStateT :: s -> m (a, s) }
newtype ExceptT e m a = ExceptT { runExceptT :: m (Either e a) }
newtype ReaderT r m a = ReaderT { runReaderT :: r -> m a }

instance Functor Identity where
  fmap f (Identity x) = Identity (f x)

instance Applicative Identity where
  pure                      = Identity
  Identity f <*> Identity x = Identity (f x)

instance Monad Identity where
  Identity x >>= k = k x

instance Monad m => Functor (StateT s m) where
  fmap f m = m >>= pure . f

instance Monad m => Applicative (StateT s m) where
  pure x    = StateT $ \s -> return (x, s)
  mf <*> mx = mf >>= \f -> fmap f mx

instance Monad m => Monad (StateT s m) where
  m >>= k = StateT $ \s -> runStateT m s >>= \(x, t) -> runStateT (k x) t

instance Monad m => Functor (ExceptT e m) where
  fmap f m = m >>= pure . f

instance Monad m => Applicative (ExceptT e m) where
  pure x    = ExceptT (return (Right x))
  mf <*> mx = mf >>= \f -> fmap f mx

instance Monad m => Monad (ExceptT e m) where
  m >>= k = ExceptT $ runExceptT m >>= either (return . Left) (runExceptT . k)

instance Monad m => Functor (ReaderT r m) where
  fmap f m = m >>= pure . f

instance Monad m => Applicative (ReaderT r m) where
  pure x    = ReaderT $ \_ -> return x
  mf <*> mx = mf >>= \f -> fmap f mx

instance Monad m => Monad (ReaderT r m) where
  m >>= k = ReaderT $ \r -> runReaderT m r >>= \x -> runReaderT (k x) r

data Term = Lit Int | Var String | Lam String Term | App Term Term | Fix String String Term
          | Add Term Term | Less Term Term | If Term Term Term | Try Term Term

data Value = Num Int | Truth Bool | Closure Env String Term

type Env    = [(String, Value)]
type Eval a = ReaderT Env (ExceptT String (StateT Int Identity)) a

ask :: Eval Env
ask = ReaderT return

within :: Env -> Eval a -> Eval a
within env m = ReaderT $ \_ -> runReaderT m env

throw :: String -> Eval a
throw message = ReaderT $ \_ -> ExceptT (return (Left message))

recover :: Eval a -> Eval a -> Eval a
recover m handler = ReaderT $ \env -> ExceptT $ do
  result <- runExceptT (runReaderT m env)
  case result of
    Left _  -> runExceptT (runReaderT handler env)
    Right _ -> return result

tick :: Eval ()
tick = ReaderT $ \_ -> ExceptT $ StateT $ \steps -> let next = steps + 1 in next `seq` return (Right (), next)

number :: Term -> Eval Int
number t = do
  value <- eval t
  case value of
    Num n -> return n
    _     -> throw "not a number"

eval :: Term -> Eval Value
eval t = tick >> case t of
  Lit n          -> return (Num n)
  Var x          -> ask >>= maybe (throw ("unbound: " ++ x)) return . lookup x
  Lam x body     -> fmap (\env -> Closure env x body) ask
  Fix f x body   -> fmap (\env -> let self = Closure ((f, self) : env) x body in self) ask
  Add a b        -> (\x y -> Num (x + y)) <$> number a <*> number b
  Less a b       -> (\x y -> Truth (x < y)) <$> number a <*> number b
  Try body other -> eval body `recover` eval other
  If c a b       -> do
    condition <- eval c
    case condition of
      Truth holds -> eval (if holds then a else b)
      _           -> throw "not a truth value"
  App f a        -> do
    function <- eval f
    argument <- eval a
    case function of
      Closure env x body -> within ((x, argument) : env) (eval body)
      _                  -> throw "not a function"

fibonacci :: Term
fibonacci = Fix "fib" "n" $ If (Less (Var "n") (Lit 2)) (Try (Var "one") (Var "n")) (Add (call 1) (call 2))
 where call k = App (Var "fib") (Add (Var "n") (Lit (negate k)))

run :: Int -> Int
run n = case runIdentity (runStateT (runExceptT (runReaderT (number (App fibonacci (Lit n))) [])) 0) of
  (Right value, steps) -> value + steps
  (Left message, _)    -> error message
