/* Gathers gcov's counters, which -fdata-sections names, on pages of their own for counters.c to map. */
SECTIONS
{
  .counters ALIGN(CONSTANT(MAXPAGESIZE)) :
  {
    counters_start = .;
    /* Room for the line that says whether the program has run. */
    . += 8;
    *(.bss.__gcov0.*)
    . = ALIGN(CONSTANT(MAXPAGESIZE));
    counters_end = .;
  }
}
INSERT BEFORE .bss;
