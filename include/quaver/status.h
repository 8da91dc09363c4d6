/** How a call reports failure. */
#ifndef QUAVER_STATUS_H
#define QUAVER_STATUS_H

#if defined(__GNUC__)
#define QV_API __attribute__((visibility("default")))
#else
#define QV_API
#endif

/** Later versions may add values; treat any but QV_OK as a failure. */
typedef enum {
    QV_OK = 0,
    QV_ERR_INPUT = 1,    /**< The job, or a file that it names, is wrong. */
    QV_ERR_NUMERIC = 2,  /**< A computation broke down. */
    QV_ERR_MEMORY = 3,   /**< An allocation failed. */
    QV_ERR_OUTPUT = 4,   /**< Results could not be written. */
    QV_ERR_CANCELLED = 5 /**< The progress callback asked to stop. */
} qv_status;

#define QV_MESSAGE_SIZE 2048

/** A failure in words: the file, the place and the cure. */
typedef struct {
    char message[QV_MESSAGE_SIZE];
} qv_error;

#endif
