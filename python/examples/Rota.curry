-- The rules of a duty rota. Who is available is the business of the tool that asks.
module Rota (Shift (..), Duty (..), rota) where

data Shift = Shift { day :: Int, skill :: String }

data Duty = Duty { shift :: Shift, person :: String }

-- Anyone who has the skill and is not away on the day.
available :: Shift -> String
available external

-- Any way to staff the shifts in which nobody has more than `most` duties, or two within two days.
rota :: Int -> [Shift] -> [Duty]
rota most = staff []
 where
  staff duties [] = reverse duties
  staff duties (next : later) | fits = staff (Duty next chosen : duties) later
   where
    chosen = available next
    own = [day (shift duty) | duty <- duties, person duty == chosen]
    fits = length own < most && all (\other -> abs (other - day next) > 1) own
