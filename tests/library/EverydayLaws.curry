-- Paths, dates, random numbers, generators, and the modules that reach the system.
import Control.Search.SearchTree
import Control.Search.SearchTree.Generators
import Data.Global
import Data.List (nub, sort)
import Data.Time
import Debug.Profile
import System.Directory
import System.FilePath
import System.IOExts
import System.Process
import System.Random
import Test.Prop

paths :: [FilePath]
paths = concat (take 6 (iterate (\shorter -> [c : path | c <- "a./", path <- shorter]) [""]))

brokenBy :: (FilePath -> Bool) -> [FilePath]
brokenBy law = filter (not . law) paths

extensionsJoin = [] -=- brokenBy (\p -> uncurry (++) (splitExtension p) == p && uncurry (++) (splitExtensions p) == p)
namesJoin = [] -=- brokenBy (\p -> concat (splitPath p) == p && joinPath (splitPath p) == p && uncurry joinDrive (splitDrive p) == p)
replacingChangesNothing = [] -=- brokenBy (\p -> replaceFileName p (takeFileName p) == p && replaceBaseName p (takeBaseName p) == p)
normalisingSettles = [] -=- brokenBy (\p -> normalise (normalise p) == normalise p && equalFilePath p (normalise p))
relativeLeadsBack = [] -=- brokenBy (\p -> equalFilePath (takeDirectory p </> makeRelative (takeDirectory p) p) p)
normalises = map normalise ["", "./", "/.", "a/.", "//a//b/", "./a/../b"] -=- [".", "./", "/", "a/", "/a/b/", "a/../b"]
directories = map takeDirectory ["/a", "a/b/", "a/b", "", "/"] -=- ["/", "a/b", "a", ".", "/"]
relatives = zipWith makeRelative ["/a", "/a", "a", "/"] ["/a/b/c", "/ab", "/a/b", "/a"] -=- ["b/c", "/ab", "/a/b", "a"]
extensions = map (`isExtensionOf` "a.x/b.tar.gz") ["gz", ".tar.gz", "z", "x"] -=- [True, True, False, False]

calendarsInvert n = let time = addSeconds (n * 999999937) (noon 1970 1 1) in
  (toClockTime (toUTCTime time), isValid' (toUTCTime time)) -=- (time, True)
 where
  isValid' t = validDate (ctYear t) (ctMonth t) (ctDay t)
daysFollowEachOther = [(ctYear t, ctMonth t, ctDay t) | n <- [0 .. 1094], let t = toUTCTime (addDays n (noon 1899 1 1))]
  -=- [(y, m, d) | y <- [1899 .. 1901], m <- [1 .. 12], d <- [1 .. daysOfMonth m y]]
knowsTheEpoch = clockTimeToInt (toClockTime (CalendarTime 2001 9 9 3 46 40 7200)) -=- 1000000000
leapYears = map (daysOfMonth 2) [1900, 2000, 2023, 2024] -=- [28, 29, 28, 29]
addsMonths = [addMonths (-2) (noon 2024 1 15), addMonths 1 (noon 2023 1 31), addYears 1 (noon 2023 5 1)]
  -=- [noon 2023 11 15, noon 2023 3 3, noon 2024 5 1]

noon :: Int -> Int -> Int -> ClockTime
noon year month day = toClockTime (CalendarTime year month day 12 0 0 0)

shufflesAsDefined seed = shuffle seed [1 .. 20] -=- draw (nextInt seed) [1 .. 20 :: Int]
 where
  draw (r : rs) xs = if null xs then [] else let x = xs !! (abs r `rem` length xs) in x : draw rs (filter (/= x) xs)
staysInRange seed = always (and [0 <= n && n < bound | bound <- [1, 3, 16, 2 ^ 31, 10 ^ 30], n <- take 20 (nextIntRange seed bound)])
fillsWideRanges = always (any (> 10 ^ 29) (take 20 (nextIntRange 1 (10 ^ 30))))
seedsDiffer = (length . nub <$> mapM (const getRandomSeed) "abc") `returns` 3

generatesEachIntegerOnce = let ns = take 300 (allValuesBFS genInt) in (nub ns == ns, all (`elem` ns) [-9 .. 9]) -=- (True, True)
generatesLists = always ([True, False] `elem` take 30 (allValuesBFS (genList genBool)))

filesComeAndGo = work `returns` ([".", "..", "copy"], 3, Just "a/b/copy", True, False)
 where
  work = do
    createDirectoryIfMissing True "a/b/" >> createDirectoryIfMissing False "a/b"
    writeFile "a/first" "abc" >> copyFile "a/first" "a/b/copy" >> removeFile "a/first"
    copyFile "a/b/copy" "a/b/../b/copy" `catch` \_ -> return ()
    names <- getDirectoryContents "a/b"
    size  <- getFileSize "a/b/copy"
    found <- findFileWithSuffix "co" ["w", "py"] ["a", "a/b"]
    time  <- getModificationTime "a/b/copy"
    left  <- doesFileExist "a/first"
    return (names, size, found, time > noon 2020 1 1, left)
pathsBecomeAbsolute = getAbsolutePath "./x" `sameReturns` ((</> "x") <$> getCurrentDirectory)
commandsRun = liftM2 (,) (system "exit 3") (evalCmd "tr" ["a b", "x_y"] "a b") `returns` (3, (0, "x_y", ""))
filesUpdate = (writeFile "u" "ab" >> updateFile reverse "u" >> readCompleteFile "u") `returns` "ba"
errorsReleaseLocks = (failing >> exclusiveIO "lock" (return ()) >> doesFileExist "lock") `returns` False
 where
  failing = exclusiveIO "lock" (error "no") `catch` \_ -> return ()

visits :: GlobalT Int
visits = globalT "EverydayLaws.visits" 1
globalsKeep = (readGlobalT visits >>= writeGlobalT visits . succ >> readGlobalT visits) `returns` 2
globalsPersist = work `returns` ([1], "[2]\n", [3])
 where
  stored = globalP "stored" [1 :: Int]
  work = do
    first <- readGlobalP stored
    text  <- writeGlobalP stored [2] >> readFile "stored"
    mended <- writeFile "stored" "?" >> safeReadGlobalP stored [3]
    return (first, text, mended)

collectionsCount = ((\(_, _, _, count) -> count > 0) <$> getTimings (garbageCollect >> mapM_ doesFileExist ["a", "b"])) `returns` True
timingEvaluates = ((getTimingsNF [error "seen"] >> return "") `catch` (return . take 4 . reverse . show)) `returns` "nees"
