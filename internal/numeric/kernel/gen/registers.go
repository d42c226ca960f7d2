package main

import (
	"math"
	"slices"
)

// A mover emits the moves that an allocator asks for. Registers and slots on the stack are numbered from 0.
type mover interface {
	spill(register, slot int)
	reload(register, slot int)
	broadcast(register int, n *node)
}

// An allocator assigns vector registers to the nodes of one kernel body. avo
// cannot spill, and the longer transforms do not fit in the registers. When
// none is free, the value needed latest makes room.
type allocator struct {
	mover
	holds   []*node
	uses    map[*node][]int // positions in the body that are still to come
	spilled map[*node]int
	free    []int
	slots   int // how many have been used
}

func newAllocator(m mover, registers int, body []*node) *allocator {
	a := &allocator{mover: m, holds: make([]*node, registers), uses: map[*node][]int{}, spilled: map[*node]int{}}
	for position, n := range body {
		for _, arg := range n.args {
			a.uses[arg] = append(a.uses[arg], position)
		}
	}
	return a
}

func (a *allocator) nextUse(n *node) int {
	if len(a.uses[n]) == 0 {
		return math.MaxInt
	}
	return a.uses[n][0]
}

// claim gives n a register other than those that hold keep.
func (a *allocator) claim(n *node, keep []*node) int {
	best := -1
	for i, held := range a.holds {
		if !slices.Contains(keep, held) && (best < 0 || a.nextUse(held) > a.nextUse(a.holds[best])) {
			best = i
		}
	}
	a.evict(best)
	a.holds[best] = n
	return best
}

func (a *allocator) evict(index int) {
	n := a.holds[index]
	if _, saved := a.spilled[n]; saved || len(a.uses[n]) == 0 || n.broadcast() {
		return
	}
	if len(a.free) == 0 {
		a.free, a.slots = append(a.free, a.slots), a.slots+1
	}
	a.spilled[n], a.free = a.free[0], a.free[1:]
	a.spill(index, a.spilled[n])
}

// operands brings n's arguments into registers and counts them as used.
func (a *allocator) operands(n *node) []int {
	var registers []int
	for _, arg := range n.args {
		switch {
		case slices.Contains(a.holds, arg):
		case arg.broadcast():
			a.broadcast(a.claim(arg, n.args), arg)
		default:
			a.reload(a.claim(arg, n.args), a.spilled[arg])
		}
		registers = append(registers, slices.Index(a.holds, arg))
	}
	for _, arg := range n.args {
		a.uses[arg] = a.uses[arg][1:]
		if slot, saved := a.spilled[arg]; saved && len(a.uses[arg]) == 0 {
			a.free = append(a.free, slot)
			delete(a.spilled, arg)
		}
	}
	return registers
}

// inherit hands n the register of an argument that is no longer needed, and
// returns that argument's index, or −1.
func (a *allocator) inherit(n *node) int {
	for i, arg := range slices.Backward(n.args) {
		if len(a.uses[arg]) == 0 {
			a.holds[slices.Index(a.holds, arg)] = n
			return i
		}
	}
	return -1
}
