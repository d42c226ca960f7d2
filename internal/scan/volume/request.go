package volume

import (
	"cmp"
	"fmt"
	"time"

	"github.com/phaseret/phaseret/internal/words"
)

// Elsewhere describes the machines that will do the work. With 0 Cores, the size of the work decides.
type Elsewhere struct{ Cores int }

// A Request is what a run should be given, with margins. Memory is in bytes.
type Request struct {
	Cores  int
	Memory uint64
	Time   time.Duration
}

// request is reserve for other machines, which share this one's disk but not its memory or cores.
func (j *Job) request(dir string) error {
	// Nearly every cluster has nodes of mostCores and mostMemory. Arrays beyond that go to scratch files.
	const mostCores, mostMemory, secondsPerCore = 16, 60 << 30, 120
	const spareMemory, slowNode, spareTime = 256 << 20, 3, 10 * time.Minute
	j.threads = 1
	needs, err := j.needs()
	if err != nil {
		return err
	}
	j.threads = cmp.Or(j.orders.Elsewhere.Cores, min(int(needs.Seconds/secondsPerCore)+1, mostCores))
	if needs, err = j.needs(); err != nil {
		return err
	}
	padded := func(bytes uint64) uint64 { return bytes + bytes/4 + spareMemory }
	whole, seconds, onDisk := padded(needs.Memory+needs.Arrays), needs.Seconds/float64(j.threads), needs.Checkpoints
	j.Request = Request{
		Cores: j.threads, Memory: max(min(whole, mostMemory), padded(needs.Memory)),
		Time: spareTime + time.Duration(slowNode*seconds*float64(time.Second)),
	}
	spill := ""
	if j.Request.Memory < needs.Memory+needs.Arrays {
		onDisk += needs.Arrays
		spill = fmt.Sprintf(" With less than %s of memory the arrays lie on that disk, which takes much longer if it is slow.", size(whole))
	}
	j.Forecast = fmt.Sprintf("Expect up to %s of disk in %s, and about %s on %s.%s", size(onDisk), dir, duration(seconds), words.Plural(j.threads, "core"), spill)
	return j.checkDisk(dir, onDisk)
}
