package memory

import (
	"io/fs"
	"path"
	"slices"
	"strings"
)

// cgroupVersion holds the names that differ between cgroup v1 and v2.
type cgroupVersion struct {
	fileSystem, controller string
	limitFiles             []string
	usageFile, statPrefix  string
}

var cgroupVersions = []cgroupVersion{
	{"cgroup", "memory", []string{"memory.limit_in_bytes"}, "memory.usage_in_bytes", "total_"},
	// Above memory.high a process is not killed, but slowed to a crawl.
	{"cgroup2", "", []string{"memory.max", "memory.high"}, "memory.current", ""},
}

// noLimit is below the huge number by which cgroup v1 says "unlimited".
const noLimit = 1 << 62

// cgroupRooms returns what each limited cgroup around the process leaves.
// Slurm and systemd often set the limit on an ancestor, not on the leaf.
func cgroupRooms(root fs.FS) []uint64 {
	var rooms []uint64
	for _, version := range cgroupVersions {
		mountPoint, group, ok := version.locate(root)
		for ; ok; group = path.Dir(group) {
			if room, limited := version.room(root, path.Join(mountPoint, group)); limited {
				rooms = append(rooms, room)
			}
			ok = group != "/"
		}
	}
	return rooms
}

func (v cgroupVersion) room(root fs.FS, dir string) (bytes uint64, limited bool) {
	limit := uint64(noLimit)
	for _, name := range v.limitFiles {
		if value, ok := number(read(root, path.Join(dir, name)), ""); ok {
			limit = min(limit, value)
		}
	}
	if limit == noLimit {
		return 0, false
	}
	used, _ := number(read(root, path.Join(dir, v.usageFile)), "")
	// Cached files count as used, but the kernel drops them on demand.
	stat := read(root, path.Join(dir, "memory.stat"))
	for _, key := range []string{"active_file ", "inactive_file "} {
		cached, _ := number(stat, v.statPrefix+key)
		used = remainder(used, cached)
	}
	return remainder(limit, used), true
}

// locate returns where the hierarchy is mounted, and the process's group as an
// absolute path within that mount. A container mounts only its own subtree.
func (v cgroupVersion) locate(root fs.FS) (mountPoint, group string, ok bool) {
	group, ok = v.group(root)
	if !ok {
		return "", "", false
	}
	for line := range strings.Lines(read(root, "proc/self/mountinfo")) {
		before, after, _ := strings.Cut(line, " - ")
		mount, kind := strings.Fields(before), strings.Fields(after)
		if len(mount) < 5 || len(kind) < 3 || kind[0] != v.fileSystem {
			continue
		}
		if v.controller != "" && !v.listedIn(kind[2]) {
			continue
		}
		subtree := strings.TrimSuffix(mount[3], "/") + "/"
		if below, inside := strings.CutPrefix(group+"/", subtree); inside {
			return mount[4], path.Join("/", below), true
		}
	}
	return "", "", false
}

func (v cgroupVersion) group(root fs.FS) (group string, ok bool) {
	for line := range strings.Lines(read(root, "proc/self/cgroup")) {
		if fields := strings.SplitN(strings.TrimSpace(line), ":", 3); len(fields) == 3 && v.listedIn(fields[1]) {
			return fields[2], true
		}
	}
	return "", false
}

func (v cgroupVersion) listedIn(list string) bool {
	return slices.Contains(strings.Split(list, ","), v.controller)
}
