-- Comparing and showing without classes.

infixr 5 :+:

data Sum = Term Int | Sum :+: Sum
data Tree a = Leaf | Node (Tree a) a (Tree a)
data Person = Person { name :: String, nicknames :: [String] }
data Nest a = Flat a | Nest (Nest [a])

-- These hide the type from the compiler.
showAny :: a -> String
showAny x = show x

order :: a -> a -> [Bool]
order x y = [x == y, x /= y, x < y, x <= y, x > y, x >= y]

-- >>> print ("", [""], Node Leaf "" Leaf, Person "" ["", "x"], Nest (Flat ""), tail [1])
-- @flags --lang report
-- ("",[""],Node Leaf "" Leaf,Person "" ["","x"],Nest (Flat ""),[])

-- >>> browseList (solveAll (\s -> s ++ _ =:= "a"))
-- @flags --lang report
-- ""
-- "a"

-- >>> putStrLn (showAny ("a\n", 'b', Just (-1.5), Term (-1) :+: Term 2 :+: Term 3, [not], 100000000000000000000))
-- @flags --lang report
-- ("a\n",'b',Just (-1.5),Term (-1) :+: (Term 2 :+: Term 3),[<function>],100000000000000000000)

-- >>> (take 6 (show [1 ..]), take 4 (show (repeat 'a')), length (show [1 .. 100000]))
-- @flags --lang report
-- ("[1,2,3","\"aaa",588896)

-- >>> s =:= show (Just x) & x =:= [True] where s, x free
-- @flags --lang report
-- {s="Just [True]", x=[True]} True

-- The instructions for integers and characters agree with the general comparison.

-- >>> and [order x y == [x == y, x /= y, x < y, x <= y, x > y, x >= y] | let ns = [-1, 0, 100000000000000000000], x <- ns, y <- ns]
-- @flags --lang report
-- True

-- >>> and [order x y == [x == y, x /= y, x < y, x <= y, x > y, x >= y] | x <- "ab", y <- "ab"]
-- @flags --lang report
-- True

-- >>> ([1 .. 100000] == [1 .. 100000], compare (Node Leaf 2.5 failed) (Node Leaf 1.5 failed))
-- @flags --lang report
-- (True,GT)

-- >>> [False] == bs where bs free
-- @flags --lang report
-- {bs=[]} False
-- {bs=[False]} True
-- {bs=False:_a:_b} False
-- {bs=True:_a} False

-- >>> x /= y & x =:= True where x, y free
-- @flags --lang report
-- {x=True, y=False} True

-- >>> [n] == [1] where n free
-- @flags --lang report
-- @exit 2

-- >>> [not] == [not]
-- @flags --lang report
-- @exit 1
-- @stderr functions cannot be compared
