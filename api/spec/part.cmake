file(GLOB presets CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/api/presets/*.json)
cweno_embed(cweno_api preset_files BASE ${PROJECT_SOURCE_DIR}/api/presets FILES ${presets})
