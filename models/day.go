package models

import "time"

// Day is a day in UTC, where every day is as long as the next.
const Day = 24 * time.Hour
