import Shapes.Area

main :: IO ()
main = putStrLn (prim_showIntLiteral (total (Square 3) (2 :* 4))) >> putStrLn (prim_showStringLiteral "\955\n")

total :: (Shape a, Shape b) => a -> b -> Int
total x y = area x + area y

operands :: (Int, Int, Bool)
operands = (7 - 2, 7 `div` 2, 1 <= 2)

shapes :: ([Square], [Rectangle], [Char])
shapes = (map Square [1, 2], map (1 :*) [2], "")

shared :: Int
shared = let coin = 0 ? 1 in coin + coin

final :: Int
final = lastOf [failed, 3]
 where lastOf (_ ++ [x]) = x

waiting :: Int
waiting | x + 1 =:= y & x =:= 2 = y
 where x, y free

cyclic :: Int
cyclic = let ones = 1 : twos; twos = 2 : ones in case ones of _ : _ : _ : x : _ -> x

literal :: [Char]
literal = case 1 + 1 :: Int of { 1 -> "one"; 2 -> "two" }

digits :: [(Int, [Char])]
digits = prim_readNatLiteral "12.5"

caught :: IO ()
caught = catch (putStrLn (error "raised")) (\e -> case e of IOError _ -> putStrLn "caught")

strange :: Int
strange external
