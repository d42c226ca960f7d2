package memory

import (
	"syscall"
	"testing"
	"testing/fstest"
)

const (
	mountV2 = "30 1 0:26 / /sys/fs/cgroup rw shared:4 - cgroup2 cgroup2 rw\n"
	mountV1 = "31 1 0:27 /docker/a /cg/cpu rw - cgroup cgroup rw,cpu\n" +
		"32 1 0:28 /docker/a /cg/memory rw - cgroup cgroup rw,memory\n"
)

func TestTightestLimitWins(t *testing.T) {
	for name, c := range map[string]struct {
		want  uint64
		files map[string]string
	}{
		"no limit": {8000 * 1024, map[string]string{
			"proc/self/cgroup": "0::/\n", "proc/self/mountinfo": mountV2, "sys/fs/cgroup/memory.max": "max\n",
			"proc/self/limits": "Max address space   unlimited   unlimited   bytes\n",
		}},
		"v2, limit on an ancestor, cache not counted": {650, map[string]string{
			"proc/self/cgroup": "0::/job/step/task\n", "proc/self/mountinfo": mountV2,
			"sys/fs/cgroup/job/step/task/memory.max": "5000\n",
			"sys/fs/cgroup/job/step/memory.max":      "max\n",
			"sys/fs/cgroup/job/memory.max":           "1000\n",
			"sys/fs/cgroup/job/memory.current":       "600\n",
			"sys/fs/cgroup/job/memory.stat":          "anon 350\ninactive_file 200\nactive_file 50\n",
		}},
		"v2, memory.high": {300, map[string]string{
			"proc/self/cgroup": "0::/\n", "proc/self/mountinfo": mountV2,
			"sys/fs/cgroup/memory.max": "max\n", "sys/fs/cgroup/memory.high": "400\n", "sys/fs/cgroup/memory.current": "100\n",
		}},
		"v2, over the limit": {0, map[string]string{
			"proc/self/cgroup": "0::/\n", "proc/self/mountinfo": mountV2,
			"sys/fs/cgroup/memory.max": "1000\n", "sys/fs/cgroup/memory.current": "1001\n",
		}},
		"v1, in a container's subtree": {1600, map[string]string{
			"proc/self/cgroup": "5:cpu:/docker/a\n4:memory:/docker/a/job\n0::/\n", "proc/self/mountinfo": mountV2 + mountV1,
			"cg/memory/memory.limit_in_bytes":     "9223372036854771712\n",
			"cg/memory/job/memory.limit_in_bytes": "2000\n",
			"cg/memory/job/memory.usage_in_bytes": "500\n",
			"cg/memory/job/memory.stat":           "inactive_file 1\ntotal_inactive_file 100\n",
		}},
		"ulimit -v": {3072, map[string]string{
			"proc/self/limits": "Max address space   4096   unlimited   bytes\n", "proc/self/status": "VmSize:\t 1 kB\n",
		}},
		"ulimit -d": {2048, map[string]string{
			"proc/self/limits": "Max data size   4096   8192   bytes\n", "proc/self/status": "VmData:\t 2 kB\n",
		}},
	} {
		root := fstest.MapFS{"proc/meminfo": {Data: []byte("MemTotal: 9000 kB\nMemAvailable:   8000 kB\n")}}
		for path, content := range c.files {
			root[path] = &fstest.MapFile{Data: []byte(content)}
		}
		if got, known := availableIn(root, 0); !known || got != c.want {
			t.Errorf("%s: got %d, %t; want %d", name, got, known, c.want)
		}
	}
}

func TestUnknownWithoutProc(t *testing.T) {
	t.Setenv("SLURM_MEM_PER_NODE", "")
	t.Setenv("SLURM_MEM_PER_CPU", "")
	if got, known := availableIn(fstest.MapFS{}, 0); known {
		t.Errorf("got %d", got)
	}
}

func TestThisMachine(t *testing.T) {
	var info syscall.Sysinfo_t
	if err := syscall.Sysinfo(&info); err != nil {
		t.Fatal(err)
	}
	if got, known := Available(); !known || got == 0 || got/uint64(info.Unit) > info.Totalram {
		t.Errorf("got %d, %t with %d installed", got, known, info.Totalram)
	}
}

func TestIdleHeapIsRoomUnderAResourceLimit(t *testing.T) {
	root := fstest.MapFS{
		"proc/self/limits": {Data: []byte("Max data size 10240 10240 bytes\n")},
		"proc/self/status": {Data: []byte("VmData: 8 kB\n")},
	}
	if got, _ := availableIn(root, 5*kibibyte); got != 7*kibibyte {
		t.Errorf("got %d bytes, want 7 KiB", got)
	}
}

func TestSlurmAllocation(t *testing.T) {
	root := fstest.MapFS{"proc/meminfo": {Data: []byte("MemAvailable: 102400 kB\n")}, "proc/self/status": {Data: []byte("VmRSS: 1024 kB\n")}}
	for _, c := range []struct {
		node, cpu, cpus string
		mebibytes       uint64
	}{{"10", "", "4", 9}, {"", "10", "4", 39}, {"0", "", "4", 100}, {"", "10", "", 100}, {"lots", "", "", 100}, {"500", "", "", 100}, {"10", "10", "4", 39}} {
		t.Setenv("SLURM_JOB_ID", "")
		t.Setenv("SLURM_MEM_PER_NODE", c.node)
		t.Setenv("SLURM_MEM_PER_CPU", c.cpu)
		t.Setenv("SLURM_CPUS_ON_NODE", c.cpus)
		if got, _ := availableIn(root, 0); got != c.mebibytes<<20 {
			t.Errorf("%+v: got %d bytes", c, got)
		}
	}
}
