/* A library that the loader must refuse, in the way that -DFAULT=... picks. */
#include "dewline.h"

enum { OTHER_VERSION, SHORT_TABLE, BAD_TOML, BAD_UNIT, NO_EVALUATE, TAKEN_NAME };

static void *create(const void *context, DewlineSetup *setup) { return context ? NULL : setup; }

static int32_t evaluate(void *instance, DewlineFrame *frame) { return instance && frame ? DEWLINE_OK : DEWLINE_FAILED; }

DEWLINE_EXPORT const DewlinePlugin *unloadable_dewline_plugin(void) {
    static DewlineComponent component = {.declaration = "name = 'part'", .create = create, .evaluate = evaluate};
    static DewlinePlugin plugin = {sizeof(DewlinePlugin), DEWLINE_VERSION, "0", &component, 1, NULL};
    switch (FAULT) {
    case OTHER_VERSION: plugin.interface_version = 99; break;
    case SHORT_TABLE: plugin.size = 16; break;
    case BAD_TOML: component.declaration = "name = 'part'\nsettings = [{ name = }]"; break;
    case BAD_UNIT: component.declaration = "name = 'part'\nsettings = [{ name = 'flow', unit = 'kg/sek' }]"; break;
    case NO_EVALUATE: component.evaluate = NULL; break;
    case TAKEN_NAME: component.declaration = "name = 'fan'"; break;
    }
    return &plugin;
}
