#![no_main]

sop_fuzz::operation_target!(decrypt);
