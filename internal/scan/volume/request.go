package volume

import (
	"cmp"
	"fmt"
	"time"

	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/words"
)

// Elsewhere describes the tasks that will do the work. With 0 Cores for each, the size of the work decides.
type Elsewhere struct{ Tasks, Cores int }

// A Request is what each task should be given, with margins. Memory is in bytes, and Time is enough for one task alone.
type Request struct {
	Tasks, Cores int
	Memory       uint64
	Time         time.Duration
}

// request is reserve for other machines, which share this one's disk but not its memory or cores.
func (j *Job) request() error {
	// Nearly every cluster has nodes of mostCores and mostMemory. Arrays beyond that go to scratch files.
	const mostCores, mostMemory, secondsPerCore = 16, 60 << 30, 120
	const spareMemory, slowNode, spareTime = 256 << 20, 3, 10 * time.Minute
	tasks := j.orders.Elsewhere.Tasks
	if j.threads = 1; cmp.Or(j.settings().Method, holo.IRNM) != holo.IRNM {
		tasks = 1
	}
	alone, err := j.needs(1)
	if err != nil {
		return err
	}
	j.threads = cmp.Or(j.orders.Elsewhere.Cores, min(int(alone.Seconds/float64(tasks*secondsPerCore))+1, mostCores))
	needs, err := j.needs(tasks)
	if err != nil {
		return err
	}
	padded := func(bytes uint64) uint64 { return bytes + bytes/4 + spareMemory }
	whole, seconds, onDisk := padded(needs.Memory+needs.Arrays), needs.Seconds/float64(j.threads), needs.Checkpoints
	j.Request = Request{
		Tasks: tasks, Cores: j.threads, Memory: max(min(whole, mostMemory), padded(needs.Memory)),
		Time: spareTime + time.Duration(slowNode*alone.Seconds/float64(j.threads)*float64(time.Second)),
	}
	spill := ""
	if j.Request.Memory < needs.Memory+needs.Arrays {
		onDisk += uint64(tasks) * needs.Arrays
		spill = fmt.Sprintf(" With less than %s of memory a task keeps arrays on that disk; more --tasks need less each.", size(whole))
	}
	j.Forecast = fmt.Sprintf("Expect up to %s of disk in %s, and about %s on %s of %s, or much longer if that disk is slow.%s",
		size(onDisk), j.dir, duration(seconds), words.Plural(tasks, "task"), words.Plural(j.threads, "core"), spill)
	return j.checkDisk(onDisk)
}
