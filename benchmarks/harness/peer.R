# Time call.R in the working folder by the rule of timing.py. Run by peers.py.
local({
  arguments <- commandArgs(trailingOnly = TRUE)
  suppressMessages(library(arguments[1], character.only = TRUE))
  rule <- setNames(as.numeric(arguments[-1]), c("slow", "budget", "repeats"))
  grDevices::pdf(NULL)

  # An input file holds the number of axes, their lengths, then the values by column.
  for (path in list.files(pattern = "[.]input$")) {
    numbers <- readBin(path, "double", file.size(path) / 8)
    axes <- numbers[1]
    values <- numbers[-seq_len(axes + 1)]
    if (axes > 1) dim(values) <- numbers[1 + seq_len(axes)]
    assign(sub("[.]input$", "", path), values, globalenv())
  }
  eval(parse("setup.R"), globalenv())

  timed_code <- parse("call.R")
  time_once <- function() {
    start <- Sys.time()
    assign("fit", eval(timed_code, globalenv()), globalenv())
    as.numeric(Sys.time() - start, units = "secs")
  }
  seconds <- time_once()
  writeBin(as.double(unlist(eval(parse("answer.R"), globalenv()))), "answer")
  if (seconds <= rule["slow"]) {
    seconds <- numeric()
    while (length(seconds) < rule["repeats"] || sum(seconds) < rule["budget"]) {
      seconds <- c(seconds, time_once())
    }
  }
  writeBin(seconds, "seconds")
})
