-- Parser combinators: print random arithmetic, parse it again and evaluate it.
import Control.Applicative
import Data.Char (digitToInt, isAlpha, isDigit, isSpace)

newtype Parser a = Parser (String -> Maybe (a, String))

parse :: Parser a -> String -> Maybe (a, String)
parse (Parser p) = p

instance Functor Parser where
  fmap f p = Parser $ \s -> case parse p s of
    Nothing        -> Nothing
    Just (x, rest) -> Just (f x, rest)

instance Applicative Parser where
  pure x    = Parser $ \s -> Just (x, s)
  pf <*> px = pf >>= \f -> fmap f px

instance Monad Parser where
  p >>= k = Parser $ \s -> case parse p s of
    Nothing        -> Nothing
    Just (x, rest) -> parse (k x) rest

instance Alternative Parser where
  empty   = Parser $ \_ -> Nothing
  p <|> q = Parser $ \s -> case parse p s of
    Nothing -> parse q s
    success -> success

satisfy :: (Char -> Bool) -> Parser Char
satisfy wanted = Parser $ \s -> case s of
  c : rest | wanted c -> Just (c, rest)
  _                   -> Nothing

token :: Parser a -> Parser a
token p = p <* many (satisfy isSpace)

symbol :: Char -> Parser Char
symbol c = token (satisfy (== c))

chainl :: Parser a -> Parser (a -> a -> a) -> Parser a
chainl operand operator = operand >>= rest
 where
  rest left = (do f <- operator
                  right <- operand
                  rest (f left right))
              <|> pure left

data Expr = Number Int | Name String | Negate Expr | Binary Char Expr Expr

expression, term, factor :: Parser Expr
expression = chainl term (Binary <$> (symbol '+' <|> symbol '-'))
term       = chainl factor (Binary <$> symbol '*')
factor     = Number <$> number
         <|> Name <$> token (some (satisfy isAlpha))
         <|> Negate <$> (symbol '~' *> factor)
         <|> symbol '(' *> expression <* symbol ')'

number :: Parser Int
number = foldl (\n d -> 10 * n + fromIntegral (digitToInt d)) 0 <$> token (some (satisfy isDigit))

instance Show Expr where
  showsPrec _ (Number n)      = shows n
  showsPrec _ (Name name)     = showString name
  showsPrec _ (Negate e)      = showChar '~' . showsPrec 8 e
  showsPrec d (Binary op l r) = showParen (d > level) $
    showsPrec level l . showString [' ', op, ' '] . showsPrec (level + 1) r
   where level = if op == '*' then 7 else 6

evaluate :: [(String, Int)] -> Expr -> Int
evaluate _   (Number n)      = n
evaluate env (Name name)     = maybe 0 id (lookup name env)
evaluate env (Negate e)      = negate (evaluate env e)
evaluate env (Binary op l r) = combine (evaluate env l) (evaluate env r) `mod` 1000003
 where combine = case op of { '+' -> (+); '-' -> (-); _ -> (*) }

random :: Int -> Int -> Expr
random depth seed
  | depth == 0 = if even pick then Number (seed `mod` 10000) else Name (if pick < 4 then "width" else "height")
  | pick == 0  = Negate left
  | otherwise  = Binary (if pick < 4 then '+' else if pick < 6 then '-' else '*') left right
 where
  pick  = seed `div` 16 `mod` 8
  left  = random (depth - 1) (seed * 48271 `mod` 2147483647)
  right = random (depth - 1) (seed * 16807 `mod` 2147483647)

run :: Int -> Int
run n = foldl (\total seed -> (total + value (show (random 8 seed))) `mod` 1000003) 0 [1 .. n]
 where
  value text = case parse expression text of
    Just (e, "") -> evaluate [("width", 640), ("height", 480)] e
    _            -> error ("cannot parse " ++ text)
