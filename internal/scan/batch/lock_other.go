//go:build !linux && !darwin

package batch

import "os"

// Without locks, only the heartbeat shows that a run is alive.

func hold(*os.File) {}

func isHeld(string) (held, known bool) { return false, false }

func isStale(error) bool { return false }
