package memory

import (
	"unsafe"

	"golang.org/x/sys/windows"
)

// memoryStatus has the layout of MEMORYSTATUSEX.
type memoryStatus struct {
	length, _          uint32
	_, physical        uint64
	_, commit          uint64
	_, addressSpace, _ uint64
}

func available() (bytes uint64, known bool) {
	query := windows.NewLazySystemDLL("kernel32.dll").NewProc("GlobalMemoryStatusEx")
	if query.Find() != nil {
		return 0, false
	}
	status := memoryStatus{length: uint32(unsafe.Sizeof(memoryStatus{}))}
	if ok, _, _ := query.Call(uintptr(unsafe.Pointer(&status))); ok == 0 {
		return 0, false
	}
	return min(status.physical, status.commit, status.addressSpace), true
}
