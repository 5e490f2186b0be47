-- Unification of partial terms: the zebra puzzle, searched to its end n times.
data Colour = Red | Green | Ivory | Yellow | Blue
data Nation = English | Spanish | Ukrainian | Norwegian | Japanese
data Pet = Dog | Snails | Fox | Horse | Zebra
data Drink = Coffee | Tea | Milk | Juice | Water
data Smoke = OldGold | Kools | Chesterfield | LuckyStrike | Parliament
data House = H Colour Nation Pet Drink Smoke

member :: House -> [House] -> Bool
member x (y : ys) = x =:= y ? member x ys

leftOf :: House -> House -> [House] -> Bool
leftOf l r (a : rest@(b : _)) = (l =:= a & r =:= b) ? leftOf l r rest

nextTo :: House -> House -> [House] -> Bool
nextTo a b houses = leftOf a b houses ? leftOf b a houses

street :: [House] -> Bool
street houses =
  houses =:= [H _ Norwegian _ _ _, _, H _ _ _ Milk _, _, _]
    & member (H Red English _ _ _) houses
    & member (H _ Spanish Dog _ _) houses
    & member (H Green _ _ Coffee _) houses
    & member (H _ Ukrainian _ Tea _) houses
    & leftOf (H Ivory _ _ _ _) (H Green _ _ _ _) houses
    & member (H _ _ Snails _ OldGold) houses
    & member (H Yellow _ _ _ Kools) houses
    & nextTo (H _ _ _ _ Chesterfield) (H _ _ Fox _ _) houses
    & nextTo (H _ _ _ _ Kools) (H _ _ Horse _ _) houses
    & member (H _ _ _ Juice LuckyStrike) houses
    & member (H _ Japanese _ _ Parliament) houses
    & nextTo (H _ Norwegian _ _ _) (H Blue _ _ _ _) houses
    & member (H _ _ Zebra _ _) houses
    & member (H _ _ _ Water _) houses

between :: Int -> Int -> Int
between low high | low <= high = low ? between (low + 1) high

run :: Int -> Int
run n = case between 1 n of
  turn | turn > 0 && street houses && turn == n -> turn
 where houses free
