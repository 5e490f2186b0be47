-- Handles, and terms of any type. Run by `cvm test`, in an empty folder.
import System.IO
import System.IO.Unsafe
import Test.Prop

data Tree = Leaf | Node Tree (Int, Float, String) Tree | Tree :+ Tree | Many [Maybe Char]
  deriving (Eq, Show)

anyTermReadsBack :: Tree -> Prop
anyTermReadsBack tree = readAnyUnqualifiedTerm ["SystemLaws"] (showAnyTerm tree) -=- tree

whatFollowsATermIsLeft :: Prop
whatFollowsATermIsLeft = readsAnyUnqualifiedTerm [] "Just (-1), more" -=- [(Just (-1 :: Int), ", more")]

anUnfinishedTermIsNotRead :: Prop
anUnfinishedTermIsNotRead = readsAnyUnqualifiedTerm [] "[1," -=- ([] :: [([Int], String)])

withFileClosesAfterAnError :: PropIO
withFileClosesAfterAnError = (interrupted <|> readFile "partial.txt") `returns` "written"
 where interrupted = withFile "partial.txt" WriteMode (\h -> hPutStr h "written" >> fail "stop")

aClosedHandleRaises :: PropIO
aClosedHandleRaises = toIOError (withFile "closed.txt" WriteMode return >>= \h -> hPutChar h 'x')

readingPastTheEndRaises :: PropIO
readingPastTheEndRaises = toIOError (writeFile "empty.txt" "" >> withFile "empty.txt" ReadMode hGetChar)

aFileCanBeRewrittenFromItself :: PropIO
aFileCanBeRewrittenFromItself = rewritten `returns` "λcba"
 where rewritten = writeFile "self.txt" "abcλ" >> readFile "self.txt" >>= writeFile "self.txt" . reverse >> readFile "self.txt"

anErrorInTheTextLeavesTheFile :: PropIO
anErrorInTheTextLeavesTheFile = attempt `returns` "old"
 where attempt = writeFile "kept.txt" "old" >> (writeFile "kept.txt" ('n' : error "stop") <|> return ()) >> readFile "kept.txt"
