-- | The time and the memory that a program takes.
module Debug.Profile
  ( ProcessInfo (..), getProcessInfos, showMemInfo, printMemInfo
  , getTimings, getTimingsNF, getElapsedTimeNF, profileTime, profileTimeNF, profileSpace, profileSpaceNF
  , garbageCollect, garbageCollectorOff, garbageCollectorOn
  ) where

import Data.List (intercalate)

-- * Figures

-- | What can be measured: times in milliseconds, sizes in bytes, and the number of collections.
data ProcessInfo = RunTime | ElapsedTime | Memory | Code | Stack | Heap | Choices | GarbageCollections
  deriving (Eq, Show)

-- | The two times, the number of collections, and the heap's greatest size so far as `Memory` and `Heap`.
getProcessInfos :: IO [(ProcessInfo, Int)]
getProcessInfos external

-- | The sizes among these figures, as text.
showMemInfo :: [(ProcessInfo, Int)] -> String
showMemInfo infos = intercalate ", " [show what ++ ": " ++ show bytes ++ " bytes" | (what, bytes) <- infos, isSize what]
 where
  isSize what = what `notElem` [RunTime, ElapsedTime, GarbageCollections]

-- | Prints the sizes.
printMemInfo :: IO ()
printMemInfo = getProcessInfos >>= putStrLn . showMemInfo

-- * Measuring

-- | The result of an action, and its run time, its elapsed time and its number of collections.
getTimings :: IO a -> IO (a, Int, Int, Int)
getTimings action = do
  before <- getProcessInfos
  result <- action
  after  <- getProcessInfos
  let spent what = maybe 0 id (lookup what after) - maybe 0 id (lookup what before)
  return (result, spent RunTime, spent ElapsedTime, spent GarbageCollections)

-- | The same three figures for evaluating an expression completely.
getTimingsNF :: a -> IO (Int, Int, Int)
getTimingsNF x = do
  (_, running, elapsed, collections) <- getTimings (evaluate x)
  return (running, elapsed, collections)

-- | The result of an action, evaluated completely, and the time that has elapsed for both.
getElapsedTimeNF :: IO a -> IO (a, Int)
getElapsedTimeNF action = do
  (result, _, elapsed, _) <- getTimings (action >>= evaluate)
  return (result, elapsed)

-- | Runs an action, and prints its figures of `getTimings`.
profileTime :: IO a -> IO a
profileTime action = do
  (result, running, elapsed, collections) <- getTimings action
  putStrLn ("Run time:            " ++ show running ++ " msec.")
  putStrLn ("Elapsed time:        " ++ show elapsed ++ " msec.")
  putStrLn ("Garbage collections: " ++ show collections)
  return result

-- | `profileTime`, and then `printMemInfo`.
profileSpace :: IO a -> IO a
profileSpace action = profileTime action <* printMemInfo

-- | The same for evaluating an expression completely.
profileTimeNF, profileSpaceNF :: a -> IO ()
profileTimeNF  x = profileTime (evaluate x) >> return ()
profileSpaceNF x = profileSpace (evaluate x) >> return ()

-- | Evaluates completely, when the action is performed and not before.
evaluate :: a -> IO a
evaluate x = return () >>= \_ -> return $!! x

-- * The collector

-- | Asks for a collection now.
garbageCollect :: IO ()
garbageCollect external

-- | These do nothing: the collector runs when it must.
garbageCollectorOff, garbageCollectorOn :: IO ()
garbageCollectorOff = return ()
garbageCollectorOn  = return ()
