/*
 * A host folder that paths cannot leave
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef HW_C6X_BOOT_FOLDER_H
#define HW_C6X_BOOT_FOLDER_H

typedef struct C6xFolder C6xFolder;

C6xFolder *c6x_folder_new(const char *path, Error **errp);

/*
 * These work on regular files and fail with -errno: -EXDEV for a path that
 * leads out of @folder, and for any path if @folder is NULL.
 */
int c6x_folder_open(C6xFolder *folder, const char *path, int flags);
int c6x_folder_unlink(C6xFolder *folder, const char *path);
int c6x_folder_rename(C6xFolder *folder, const char *from, const char *to);

#endif
