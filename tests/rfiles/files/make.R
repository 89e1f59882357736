# Writes the files in this folder from simulated data. Needs R with the spls package.
library(spls)
set.seed(1)
simulate <- function(n, prefix) {
  matrix(round(rnorm(n * 8, 5, 2), 2), n, dimnames = list(paste0(prefix, 1:n), paste0("v", 1:8)))
}
x <- simulate(36, "s")
newx <- simulate(12, "n")
y <- x[, 1] - x[, 2] + rnorm(36)
Y <- cbind(a = y, b = x[, 3] + rnorm(36))
two <- as.numeric(y + 2 * rnorm(36) > 0)
three <- as.numeric(cut(rank(y + 2 * rnorm(36)), c(0, 9, 20, 36))) - 1
kind <- factor(c("low", "mid", "high")[three + 1], c("low", "mid", "high"))

fits <- list(
  one = spls(x, y, 2, 0.6),
  bare = spls(unname(x), unname(y), 3, 0.99, scale.x = FALSE),
  several = spls(x, Y, 2, 0.6, fit = "kernelpls"),
  lda2 = splsda(x, two, 2, 0.6),
  lda3 = splsda(x, kind, 2, 0.6),
  logistic2 = splsda(unname(x), two, 2, 0.6, classifier = "logistic"),
  logistic3 = splsda(x, three, 2, 0.6, classifier = "logistic", scale.x = FALSE),
  sgpls2 = sgpls(x, two, 2, 0.6),
  sgpls3 = sgpls(unname(x), three, 2, 0.6, scale.x = FALSE)
)
probabilities <- function(f) {
  if (inherits(f, "sgpls")) return(predict(f, newx, fit.type = "response"))
  scores <- setNames(data.frame(scale(newx, f$meanx, f$normx)[, f$A] %*% f$W), colnames(f$T))
  if (f$classifier == "lda") return(predict(f$class.fit, scores)$posterior)
  predict(f$class.fit, scores, type = if (f$ngroups == 2) "response" else "probs")
}
answers <- lapply(fits, function(f) list(
  new = predict(f, newx), fitted = predict(f), coef = coef(f),
  probabilities = if (!inherits(f, "spls")) probabilities(f)
))
save(fits, answers, x, y, newx, file = "fits.RData", compress = "xz")
saveRDS(spls(x, Y, 2, 0.6, scale.y = TRUE), "scaled.rds")

frame <- data.frame(
  dose = c(1.5, NA, 3), count = c(1L, NA, 3L), id = 1:3, ok = c(TRUE, FALSE, TRUE),
  text = c("\u00b5m", NA, iconv("\u00e9", "UTF-8", "latin1")),
  grade = factor(c("low", NA, "high"), c("low", "high"), ordered = TRUE),
  day = as.Date("2020-02-28") + 0:2,
  moment = as.POSIXct("2020-01-01 12:00", "Europe/Paris") + 0:2
)
frame$nir <- I(matrix(1:6, 3, dimnames = list(NULL, c(900, 902))))
subset <- frame[c(3, 1), 1:2]
named <- data.frame(a = 1:2, row.names = c("p", "q"))
plain <- matrix(1:6, 2)
mixed <- list(1, a = c(u = 2), a = NULL)
model <- lm(dist ~ speed, data.frame(dist = c(1, 3, 2), speed = 1:3))
nested <- list(part = function() 1)
cube <- array(1:8, c(2, 2, 2))
counts <- table(two)
save(frame, subset, named, plain, mixed, model, nested, cube, counts, file = "objects.RData")

data <- list(x = t(unname(x)), y = exp(unname(y) / 3), censoring.status = rep(c(1, 1, 0), 12),
             featurenames = colnames(x))
saveRDS(data, "superpc.rds", compress = "bzip2", version = 2)
saveRDS(x, "text.rds", ascii = TRUE)
save(x, .Random.seed, file = "seeded.RData")

many <- list2env(setNames(as.list(1:600), paste0("v", 1:600)))
many$ids <- as.character(c(7L, NA))
save(list = ls(many), envir = many, file = "many.RData")
