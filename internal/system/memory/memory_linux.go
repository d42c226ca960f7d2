package memory

import (
	"io/fs"
	"os"
	"runtime/metrics"
	"slices"
	"strconv"
	"strings"
)

const kibibyte = 1024

func available() (bytes uint64, known bool) { return availableIn(os.DirFS("/"), idleHeap()) }

// idleHeap is what Go has mapped and will use again. It is never unmapped, so
// resource limits go on counting it.
func idleHeap() uint64 {
	samples := []metrics.Sample{{Name: "/memory/classes/heap/free:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	metrics.Read(samples)
	return samples[0].Value.Uint64() + samples[1].Value.Uint64()
}

// availableIn reads /proc and /sys below root.
func availableIn(root fs.FS, idle uint64) (bytes uint64, known bool) {
	rooms := slices.Concat(cgroupRooms(root), rlimitRooms(root, idle), slurmRooms(root, os.Getenv, ownRequest))
	if free, ok := number(read(root, "proc/meminfo"), "MemAvailable:"); ok {
		rooms = append(rooms, free*kibibyte)
	}
	if len(rooms) == 0 {
		return 0, false
	}
	return slices.Min(rooms), true
}

// rlimitRooms returns what `ulimit -v` and `ulimit -d` leave, where they are set.
func rlimitRooms(root fs.FS, idle uint64) []uint64 {
	limits, status := read(root, "proc/self/limits"), read(root, "proc/self/status")
	var rooms []uint64
	for limitKey, usageKey := range map[string]string{"Max address space": "VmSize:", "Max data size": "VmData:"} {
		if limit, ok := number(limits, limitKey); ok {
			used, _ := number(status, usageKey)
			rooms = append(rooms, remainder(limit, remainder(used*kibibyte, idle)))
		}
	}
	return rooms
}

// read returns a file's text, or nothing if it cannot be read.
func read(root fs.FS, name string) string {
	text, _ := fs.ReadFile(root, strings.TrimPrefix(name, "/"))
	return string(text)
}

// number returns the first number after key at the start of a line. Words such
// as "max" and "unlimited" are no number.
func number(text, key string) (value uint64, ok bool) {
	for line := range strings.Lines(text) {
		rest, found := strings.CutPrefix(line, key)
		if fields := strings.Fields(rest); found && len(fields) > 0 {
			value, err := strconv.ParseUint(fields[0], 10, 64)
			return value, err == nil
		}
	}
	return 0, false
}

func remainder(total, used uint64) uint64 { return total - min(total, used) }
