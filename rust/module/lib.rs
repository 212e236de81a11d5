//! The module's boundary: its two entry points and its allocator.

#![cfg(target_family = "wasm")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU64, AtomicUsize};

use sop_host::heap;
use sop_wasm::abi::{OUT_OF_MEMORY_EXIT, OVER_MEMORY_LIMIT_EXIT};
// wasm-pack refuses a crate that does not link it.
use wasm_bindgen as _;

// SAFETY, for both names: they are the module's exports, and nothing else that is linked defines them.

/// The `sop` command.
#[unsafe(no_mangle)]
extern "C" fn _start() {
    std::process::exit(sop_wasm::cli::main());
}

/// One library call, whose request and reply travel on a descriptor.
#[unsafe(no_mangle)]
extern "C" fn sop_call() {
    sop_wasm::abi::serve();
}

/// Wipes memory as it is freed, so that an instance can be used again with no secret left in it.
struct Wiping;

#[global_allocator]
static ALLOCATOR: Wiping = Wiping;

/// Sequoia's packet writers each reserve a vector of this size, and most messages touch only its start. Wiping it
/// all would cost a short message more than its cryptography, and make all of it resident. A vector is filled from
/// its start, so marks along it show how far the writer got: everything before the first intact one is wiped.
const WRITER_BUFFER: Layout = Layout::new::<[u8; 4 << 20]>();
const MARK_OFFSETS: [usize; 8] = [16 << 10, 32 << 10, 64 << 10, 128 << 10, 256 << 10, 512 << 10, 1 << 20, 2 << 20];
type Mark = [u64; 2];

/// Random, so that no message can imitate it. No `OnceLock`: its indirect call would look as if it could suspend.
fn mark() -> Mark {
    static MARK: [AtomicU64; 2] = [AtomicU64::new(0), AtomicU64::new(0)];
    MARK.each_ref().map(|half| {
        if half.load(Relaxed) == 0 {
            half.store(getrandom::u64().unwrap_or_else(|_| std::process::abort()) | 1, Relaxed);
        }
        half.load(Relaxed)
    })
}

/// Leaves with a code that the JavaScript hosts turn into an error. Writing a message here would make every
/// function that allocates one that can suspend.
fn counted(layout: Layout, allocate: impl FnOnce() -> *mut u8) -> *mut u8 {
    #[link(wasm_import_module = "wasi_snapshot_preview1")]
    unsafe extern "C" {
        safe fn proc_exit(code: i32) -> !;
    }
    if !heap::take(layout.size()) {
        proc_exit(OVER_MEMORY_LIMIT_EXIT);
    }
    let block = allocate();
    if block.is_null() {
        proc_exit(OUT_OF_MEMORY_EXIT);
    }
    grow_ahead();
    block
}

/// Each growth of a large memory makes V8 collect all of its garbage, so such a memory grows in long steps.
fn grow_ahead() {
    const STEP: Layout = Layout::new::<[u8; 8 << 20]>();
    const LARGE_PAGES: usize = (16 << 20) / (64 << 10);
    static PAGES: AtomicUsize = AtomicUsize::new(LARGE_PAGES);
    if std::arch::wasm32::memory_size(0) > PAGES.load(Relaxed) {
        // SAFETY: the block returns with its layout, untouched. The system keeps it for later ones.
        let spare = std::hint::black_box(unsafe { System.alloc(STEP) });
        if !spare.is_null() {
            unsafe { System.dealloc(spare, STEP) };
        }
        PAGES.store(std::arch::wasm32::memory_size(0), Relaxed);
    }
}

// SAFETY: every block comes from `System` and returns to it with the same layout, and all writes stay inside it.
unsafe impl GlobalAlloc for Wiping {
    #[inline(never)]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let block = counted(layout, || unsafe { System.alloc(layout) });
        if layout == WRITER_BUFFER {
            for offset in MARK_OFFSETS {
                unsafe { block.add(offset).cast::<Mark>().write_unaligned(mark()) };
            }
        }
        block
    }

    #[inline(never)]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        counted(layout, || unsafe { System.alloc_zeroed(layout) })
    }

    #[inline(never)]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        heap::give_back(layout.size());
        let mut written = layout.size();
        if layout == WRITER_BUFFER {
            for offset in MARK_OFFSETS {
                // Every mark is erased, so that none can be found in a later block that was never marked.
                let slot = unsafe { block.add(offset).cast::<Mark>() };
                if unsafe { slot.read_unaligned() } == mark() {
                    written = written.min(offset);
                }
                unsafe { slot.write_unaligned(Mark::default()) };
            }
        }
        unsafe { block.write_bytes(0, written) };
        // The optimiser would otherwise drop a write to memory that is about to be freed.
        unsafe { System.dealloc(std::hint::black_box(block), layout) };
    }
}
