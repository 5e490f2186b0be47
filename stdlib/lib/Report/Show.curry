-- | Internal: `show` for every type, as the Curry report has it.
--
-- A value says all that its text needs, except whether an empty list is a string. For that the compiler
-- describes the type, where it knows it.
{-# OPTIONS_FRONTEND -Wno-incomplete-patterns #-}
module Report.Show
  ( Description (..), Shape (..), undescribed, showAs, printAs, browseAs, browseListAs
  ) where

import Report.Search (unpack)

-- | A type, with the data types that it mentions: for each, the fields of each constructor.
data Description = Description [[[Shape]]] Shape

-- | A type. Parameters and data types are given by their positions.
data Shape = Opaque | Character | Parameter Int | Declared Int [Shape]

-- | The head of a value. A constructor comes with its position in its type, its name, its precedence
-- (negative unless it is infix) and its fields.
data View
  = AnInt Int | AFloat Float | AChar Char | AList [Any] | AFunction | Constructed Int String Int [Any]

-- | A value of any type.
data Any

-- | The description that says nothing.
undescribed :: Description
undescribed = Description [] Opaque

-- | The text of a value, on demand. It waits for unbound variables.
showAs :: Description -> a -> String
showAs (Description declarations shape) x = showsView declarations 0 shape (view x) ""

-- | Writes a value and a newline.
printAs :: Description -> a -> IO ()
printAs description x = putStrLn (showAs description x)

-- | Writes the solution of a goal.
browseAs :: Description -> (a -> Bool) -> IO ()
browseAs description goal = putStr (showAs description (unpack goal))

-- | Writes the solution of each goal on a line.
browseListAs :: Description -> [a -> Bool] -> IO ()
browseListAs description goals = mapM_ (printAs description . unpack) goals

-- | What a derived `showsPrec` would do.
showsView :: [[[Shape]]] -> Int -> Shape -> View -> ShowS
showsView declarations context shape viewed = case viewed of
  AnInt n     -> showsPrec context n
  AFloat x    -> showsPrec context x
  AChar c     -> shows c
  AFunction   -> showString "<function>"
  AList items -> let element = parameter 0 shape in
    if isText element items then shows (map character (ensureSpine items))
                            else enclosed '[' (map (part 0 element) (ensureSpine items)) ']'
  Constructed position name precedence fields ->
    let parts inner = zipWith (part inner) (fieldShapes declarations shape position) fields in
    case name of
      '(' : _ -> enclosed '(' (parts 0) ')'
      _ | precedence >= 0 -> showParen (context > precedence)
                               (separated (' ' : name ++ " ") (parts (precedence + 1)))
        | otherwise       -> showParen (context > 10 && not (null fields))
                               (separated " " (showParen (isOperator name) (showString name) : parts 11))
 where
  part inner partShape x rest = showsView declarations inner partShape (view x) rest

-- | Whether a list with elements of this shape is a string.
isText :: Shape -> [Any] -> Bool
isText element items = case (element, map view (take 1 items)) of
  (Character, _) -> True
  (_, [AChar _]) -> True
  _              -> False

-- | An element of a string.
character :: Any -> Char
character x = case view x of AChar c -> c

-- | Whether a constructor's name is made of symbols.
isOperator :: String -> Bool
isOperator name = head name `elem` "~!@#$%^&*+-=<>?./|\\:"

-- | The parts with commas between them, in brackets.
enclosed :: Char -> [ShowS] -> Char -> ShowS
enclosed open parts close rest = open : separated "," parts (close : rest)

-- | The parts with this text between them.
separated :: String -> [ShowS] -> ShowS
separated _         []             rest = rest
separated separator (first : more) rest = first (foldr (\next after -> separator ++ next after) rest more)

-- | The shapes of the fields of the constructor at a position, and opaque ones without end.
fieldShapes :: [[[Shape]]] -> Shape -> Int -> [Shape]
fieldShapes declarations shape position = case shape of
  Declared index _ -> map instantiate (elementOr [] position (declarations !! index)) ++ repeat Opaque
  _                -> repeat Opaque
 where
  instantiate field = case field of
    Parameter index          -> parameter index shape
    Declared index arguments -> Declared index (map instantiate arguments)
    _                        -> field

-- | The argument of a data type at a position.
parameter :: Int -> Shape -> Shape
parameter position shape = case shape of
  Declared _ arguments -> elementOr Opaque position arguments
  _                    -> Opaque

-- | The element at a position, or the first argument if the list is too short.
elementOr :: a -> Int -> [a] -> a
elementOr missing position items = head (drop position items ++ [missing])

-- | Evaluates a value, or waits for it, and says what it is.
view :: a -> View
view external
