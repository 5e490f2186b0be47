-- | Points in time, to the second, and the Gregorian calendar.
module Data.Time
  ( ClockTime, CalendarTime (..), ctYear, ctMonth, ctDay, ctHour, ctMin, ctSec, ctTZ
  , getClockTime, getLocalTime, toCalendarTime, toUTCTime, toClockTime, clockTimeToInt
  , calendarTimeToString, toDayString, toTimeString
  , addSeconds, addMinutes, addHours, addDays, addMonths, addYears
  , compareClockTime, compareCalendarTime, daysOfMonth, validDate
  ) where

-- * Times

-- | A point in time.
data ClockTime = CTime Int
  deriving (Eq, Ord, Show, Read)

-- | The year, month, day, hour, minute and second, and how many seconds the zone is ahead of UTC.
data CalendarTime = CalendarTime Int Int Int Int Int Int Int
  deriving (Eq, Ord, Show, Read)

-- | The fields of a calendar time.
ctYear, ctMonth, ctDay, ctHour, ctMin, ctSec, ctTZ :: CalendarTime -> Int
ctYear  (CalendarTime n _ _ _ _ _ _) = n
ctMonth (CalendarTime _ n _ _ _ _ _) = n
ctDay   (CalendarTime _ _ n _ _ _ _) = n
ctHour  (CalendarTime _ _ _ n _ _ _) = n
ctMin   (CalendarTime _ _ _ _ n _ _) = n
ctSec   (CalendarTime _ _ _ _ _ n _) = n
ctTZ    (CalendarTime _ _ _ _ _ _ n) = n

-- | The time now.
getClockTime :: IO ClockTime
getClockTime external

-- | The time now, in the local zone.
getLocalTime :: IO CalendarTime
getLocalTime = getClockTime >>= toCalendarTime

-- | A time in the local zone, which `$TZ` can name.
toCalendarTime :: ClockTime -> IO CalendarTime
toCalendarTime time = prim_toCalendarTime time

-- | The machine's `toCalendarTime`.
prim_toCalendarTime :: ClockTime -> IO CalendarTime
prim_toCalendarTime external

-- | A time in UTC.
toUTCTime :: ClockTime -> CalendarTime
toUTCTime (CTime seconds) =
  CalendarTime year month (days - daysBefore year month + 1) (inDay `div` 3600) (inDay `div` 60 `mod` 60) (inDay `mod` 60) 0
 where
  (days, inDay) = seconds `divMod` secondsOfDay
  -- Four hundred years have 146097 days, and the estimate is at most a year off.
  year  = until (\y -> daysBefore y 1 <= days) pred (1971 + days * 400 `div` 146097)
  month = until (\m -> daysBefore year m <= days) pred 12

-- | The point in time. A field may run over, as in the 32nd of January.
toClockTime :: CalendarTime -> ClockTime
toClockTime (CalendarTime year month day hour minute second zone) =
  CTime ((daysBefore year month + day - 1) * secondsOfDay + hour * 3600 + minute * 60 + second - zone)

-- | The seconds since the start of 1970 in UTC.
clockTimeToInt :: ClockTime -> Int
clockTimeToInt (CTime seconds) = seconds

-- | Which of two times is earlier.
compareClockTime :: ClockTime -> ClockTime -> Ordering
compareClockTime first second = compare first second

-- | Which of two times is earlier, whatever their zones.
compareCalendarTime :: CalendarTime -> CalendarTime -> Ordering
compareCalendarTime first second = compare (toClockTime first) (toClockTime second)

-- * Text

-- | As in `Feb 29 07:05:00 2024`.
calendarTimeToString :: CalendarTime -> String
calendarTimeToString time = unwords [take 3 (monthName time), show (ctDay time), toTimeString time, show (ctYear time)]

-- | As in `February 29, 2024`.
toDayString :: CalendarTime -> String
toDayString time = monthName time ++ " " ++ show (ctDay time) ++ ", " ++ show (ctYear time)

-- | As in `07:05:00`.
toTimeString :: CalendarTime -> String
toTimeString time = twoDigits (ctHour time) ++ ":" ++ twoDigits (ctMin time) ++ ":" ++ twoDigits (ctSec time)
 where
  twoDigits n = if n < 10 then '0' : show n else show n

-- | In English.
monthName :: CalendarTime -> String
monthName time = names !! (ctMonth time - 1)
 where
  names = words "January February March April May June July August September October November December"

-- * Arithmetic

-- | The time so many seconds, minutes, hours or days later; or earlier, for a negative number.
addSeconds, addMinutes, addHours, addDays :: Int -> ClockTime -> ClockTime
addSeconds n (CTime seconds) = CTime (seconds + n)
addMinutes n time = addSeconds (n * 60) time
addHours   n time = addSeconds (n * 3600) time
addDays    n time = addSeconds (n * secondsOfDay) time

-- | The same day and time in UTC, so many months or years later. A day that the month lacks runs over into the next.
addMonths, addYears :: Int -> ClockTime -> ClockTime
addMonths n time = case toUTCTime time of
  CalendarTime year month day hour minute second zone -> toClockTime (CalendarTime year (month + n) day hour minute second zone)
addYears n time = addMonths (n * 12) time

-- | The number of days, given the month and the year.
daysOfMonth :: Int -> Int -> Int
daysOfMonth month year = daysBefore year (month + 1) - daysBefore year month

-- | Whether the year, the month and the day make a date.
validDate :: Int -> Int -> Int -> Bool
validDate year month day = month >= 1 && month <= 12 && day >= 1 && day <= daysOfMonth month year

-- | Leap seconds do not count.
secondsOfDay :: Int
secondsOfDay = 86400

-- | The days from the start of 1970 to that of a month, which may lie outside 1 to 12.
daysBefore :: Int -> Int -> Int
daysBefore year month = 365 * years + leapDays + (153 * months + 2) `div` 5 - daysBefore1970
 where
  -- Years are counted from March, so that the leap day comes last, and each five months have 153 days.
  (years, months) = (12 * year + month - 3) `divMod` 12
  leapDays        = years `div` 4 - years `div` 100 + years `div` 400
  daysBefore1970  = 719468
