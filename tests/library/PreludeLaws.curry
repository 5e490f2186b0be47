-- Laws of the Prelude, and the corners of showing and reading. Run by `cvm test`.
import Data.List (isInfixOf)
import Test.Prop

infixl 6 :+
infixl 7 :*, :#
infixr 5 :>
infixl 4 :<

data Sum = Lit Int | Neg Sum | Sum :+ Sum | Sum :* Sum | Both (Sum, Sum)
  deriving (Eq, Show, Read)

data Chain = Sum :> Chain | Int :# Int | Chain :< Sum | End
  deriving (Eq, Show, Read)

data Record = Record { name :: String, size :: Maybe Float }
  deriving (Eq, Show, Read)

readsBack :: (Eq a, Show a, Read a) => a -> Prop
readsBack x = read (show x) -=- x

sumsReadBack :: Sum -> Prop
sumsReadBack = readsBack

chainsReadBack :: Chain -> Prop
chainsReadBack = readsBack

recordsReadBack :: Record -> Prop
recordsReadBack = readsBack

tuplesReadBack :: (Int, Either Char Float, [()]) -> Prop
tuplesReadBack = readsBack

everyEscapeReadsBack :: Prop
everyEscapeReadsBack = readsBack (concat [[c, '1', c, 'H'] | c <- ['\0' .. '\300']], ['\0' .. '\300'] >>= (: []))

everyCharacterReadsBack :: Prop
everyCharacterReadsBack = map (read . show) ['\0' .. '\300'] -=- ['\0' .. '\300']

namedEscapesAreRead :: Prop
namedEscapesAreRead = read "\"\\SOH\\SO\\&H\\x41\\o101\\^A\\DEL\\  \\!\"" -=- "\1\14HAA\1\127!"

escapesAreShown :: Prop
escapesAreShown = show "\1\27\a\DEL\1234\&5\"" -=- "\"\\01\\27\\a\\127\\1234\\&5\\\"\""

-- This would not end if each level of parentheses doubled the work.
deepSumsReadBack :: Prop
deepSumsReadBack = readsBack (foldl (\left n -> Neg (Neg (left :* Lit n :+ Lit n) :+ Lit n :* Lit n)) (Lit 0) [1 .. 40])

deepTuplesReadBack :: Prop
deepTuplesReadBack = readsBack (foldl (\left n -> Both ((left :+ Lit n) :* Lit n, Lit n)) (Lit 0) [1 .. 40])

deepFaultsAreFound :: Prop
deepFaultsAreFound = concatMap (reads . nested) brackets -=- ([] :: [(Sum, String)])
 where
  nested (open, close) = concat (replicate 40 open ++ ["wrong"] ++ replicate 40 close)
  brackets = [("(", ") :+ Lit 1"), ("Neg (", ") :* Lit 1 :+ Lit 1"), ("Both ((", "), Lit 1)")]

spareParenthesesAreRead :: Prop
spareParenthesesAreRead = read "(( ((1, 2)), ((Lit 3) :+ (Lit 4)) ))" -=- ((1 :: Int, 2 :: Int), Lit 3 :+ Lit 4)

everyPrefixIsRead :: Prop
everyPrefixIsRead = reads "Lit 1 :+ Lit 2 :+" -=- [(Lit 1 :+ Lit 2, " :+"), (Lit 1, " :+ Lit 2 :+")]

longListsReadBack :: Prop
longListsReadBack = readsBack [1 .. 20000 :: Int]

floatsAreRead :: Prop
floatsAreRead = map read ["1e2", "1.5E-1", "-3"] -=- [100.0, 0.15, -3.0 :: Float]

infinityReadsBack :: Prop
infinityReadsBack = readsBack (1.0e308 * 10 :: Float)

negativeZeroGetsParentheses :: Prop
negativeZeroGetsParentheses = show (Just (negate 0.0 :: Float)) -=- "Just (-0.0)"

halvesRoundToEven :: Prop
halvesRoundToEven = map round [0.5, 1.5, -2.5, 0.49999999999999994 :: Float] -=- [0, 2, -2, 0 :: Int]

chrClamps :: Prop
chrClamps = map (ord . chr) [-1, 0x110000] -=- [0, 0x10FFFF]

divisionsAgree :: Int -> Int -> Prop
divisionsAgree x y = y /= 0 ==> (x `div` y * y + x `mod` y, x `quot` y * y + x `rem` y) -=- (x, x)

powerIsRepeatedProduct :: Int -> Int -> Prop
powerIsRepeatedProduct x n = n >= 0 ==> x ^ n -=- foldr (*) 1 (replicate n x)

comparisonsAgree :: ([Int], Maybe Bool) -> ([Int], Maybe Bool) -> Prop
comparisonsAgree x y = [x < y, x <= y, x == y, x >= y, x > y] -=- map ($ compare x y) relations
 where relations = [(== LT), (/= GT), (== EQ), (/= LT), (== GT)]

splitAtIsTakeAndDrop :: Int -> [Bool] -> Prop
splitAtIsTakeAndDrop n xs = splitAt n xs -=- (take n xs, drop n xs)

unlinesIsUndone :: [String] -> Prop
unlinesIsUndone ls = all (notElem '\n') ls ==> lines (unlines ls) -=- ls

appendRunsBackwards :: [Ordering] -> Prop
appendRunsBackwards xs = solutionOf (\(front, back) -> front ++ back =:= xs) <~~> splitAt (anyOf [0 .. length xs]) xs

smallIntegersAreValues :: Prop
smallIntegersAreValues = aValue ~> anyOf [-3 .. 3 :: Int]

aMissingFileIsNamed :: PropIO
aMissingFileIsNamed = catch (readFile "no/such/file" >> return False) (return . isInfixOf "no/such/file" . show) `returns` True
