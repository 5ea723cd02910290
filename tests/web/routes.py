"""Every route, by who may use it and by the kind of thing that its `pk` names. Add a new route here."""

PUBLIC = {
    None: "healthz accounts:login accounts:setup accounts:join accounts:reset "
    "plans:drive plans:drive_json plans:drive_gpx plans:drive_photo plans:drive_worker plans:track "
    "reports:shared reports:shared_charts reports:shared_export "
    "reports:shared_figure",
}

# About the person themselves, so viewers may post to them.
PERSONAL = {
    None: "accounts:logout accounts:profile accounts:password accounts:tokens accounts:new_team",
    "team": "accounts:switch",
    "token": "accounts:revoke_token",
    "membership": "accounts:leave",
}

OWNERS = {
    None: "accounts:rename_team accounts:delete_team accounts:invite",
    "invitation": "accounts:withdraw",
    "membership": "accounts:change_role accounts:remove_member accounts:reset_link",
}

# Anyone in the team reads; members and owners write.
TEAM = {
    None: """
        home status status_live accounts:team api:get_team api:change_team
        instances:list instances:upload instances:uploads instances:sheets:template
        runs:history runs:csv runs:delete runs:activity runs:overview runs:start runs:sample_day
        algorithms:list algorithms:new
        orders:customers orders:depots orders:orders orders:new_customer orders:new_depot orders:new_order
        orders:import api:import_depots api:import_customers api:import_orders
        api:list_depots api:add_depot api:list_customers api:add_customer api:list_orders api:add_order
        days:today days:day days:plan days:progress days:stop days:take_free_plan days:close days:reopen
        api:get_day api:plan_date api:close_day api:reopen_day
        orders:vehicles orders:new_vehicle orders:choose_fleet orders:delete_fleet
        orders:drivers orders:new_driver
        api:list_vehicles api:add_vehicle api:list_drivers api:add_driver
        api:import_vehicles api:import_drivers
        plans:list api:list_plans api:make_plan
        maps:list maps:progress maps:graphs maps:search maps:streets maps:backdrop
        api:list_maps api:add_map api:locate_address api:correct_address
        library:sets library:progress library:install library:upload library:set
        library:generate api:generate_instances
        reports:experiments reports:new_experiment reports:forecast reports:demo reports:papers reports:upload
        reports:compare_figure
        reports:list reports:compare reports:compare_charts reports:compare_export reports:save reports:pair
        api:docs api:openapi-json api:list_instances api:upload_instance api:list_runs api:start_run
        api:record_solution api:solve_vroom_problem api:list_installed_algorithms api:list_configurations
        api:list_experiments api:start_experiment api:list_reports api:save_report
        days:traffic days:learn days:learn_reading api:get_traffic api:set_traffic
        api:get_traffic_proposal api:accept_traffic_proposal
        days:results days:results_excel api:get_results
        days:whatifs days:new_whatif api:list_whatifs api:start_whatif
        tuning:list tuning:new tuning:forecast api:list_studies api:start_study
    """,
    "draft": "instances:sheets:preview orders:preview",
    "customer": """
        orders:customer orders:delete_customer api:get_customer api:change_customer api:delete_customer
    """,
    "depot": "orders:depot orders:delete_depot api:get_depot api:change_depot api:delete_depot",
    "order": "orders:order orders:delete_order api:get_order api:change_order api:delete_order",
    "vehicle": "orders:vehicle orders:delete_vehicle api:get_vehicle api:change_vehicle api:delete_vehicle",
    "driver": "orders:driver orders:delete_driver api:get_driver api:change_driver api:delete_driver",
    "instance": """
        instances:detail instances:rules instances:rename instances:file instances:delete runs:of_instance
        runs:routesheets:points runs:routesheets:fleet runs:routesheets:start
        orders:keep instances:roads api:copy_onto_roads
        api:get_instance api:delete_instance api:get_fleet api:get_original_file api:make_variant
    """,
    "run": """
        plans:of_run plans:columns_of_run
        runs:detail runs:live runs:stop runs:again runs:improve runs:annotate runs:solution
        runs:bound runs:tighten api:get_bound api:tighten_bound
        runs:routesheets:routes runs:routesheets:stops runs:routesheets:print
        runs:routesheets:xlsx runs:routesheets:csv runs:routesheets:geojson
        runs:routesheets:gpx runs:routesheets:vroom
        api:get_run api:annotate_run api:delete_run api:stop_run api:get_solution api:get_solution_file
        api:get_route_sheets api:get_trace api:improve_run api:get_vroom_answer
    """,
    "map": "maps:prepare maps:delete api:get_map api:delete_map",
    "correction": "maps:forget",
    "measurement": "maps:measurement",
    "plan": """
        plans:edit plans:check plans:save plans:points plans:print plans:download plans:history plans:restore
        plans:rebase plans:delete plans:replan plans:compare plans:drivers plans:progress plans:mark
        api:get_plan api:change_plan api:delete_plan api:get_plan_routes api:list_plan_orders
        api:get_plan_sheets api:list_versions api:check_edits api:save_edits api:restore_version
        api:get_comparison api:compare_routes api:compare_file api:start_replan api:start_replan_from_file
        plans:vehicle plans:columns api:get_drivers_columns api:set_drivers_columns
        plans:deliveries plans:deliveries_file plans:customer_links
        api:list_deliveries api:export_deliveries api:make_customer_links api:list_stray_marks
        api:list_links api:list_marks api:mark_stop
        api:get_plan_state api:list_events api:report_delay api:report_breakdown api:report_loading
    """,
    "replan": """
        plans:proposal plans:proposal_live plans:proposal_points
        api:get_replan api:discard_replan api:accept_replan
    """,
    "driver_link": "plans:link api:renew_link api:revoke_link",
    "customer_link": "plans:customer_link api:renew_customer_link api:revoke_customer_link",
    "stray_mark": "plans:settle api:settle_stray_mark",
    "photo": "plans:photo api:get_photo",
    "configuration": "algorithms:edit algorithms:delete",
    "experiment": """
        reports:experiment reports:experiment_live reports:cancel reports:retry reports:add_seeds
        reports:delete_experiment reports:archive
        api:extend_experiment api:clone_experiment api:archive_experiment
        api:get_experiment api:delete_experiment api:list_experiment_runs api:stop_experiment
        api:retry_experiment api:add_seeds api:export_experiment
    """,
    "report": """
        reports:figure
        reports:report reports:charts reports:export reports:edit reports:refresh reports:delete
        reports:comment reports:share
        api:get_report api:delete_report api:refresh_report api:export_report
    """,
    "study": """
        tuning:study tuning:live tuning:csv tuning:cancel tuning:resume tuning:finish tuning:delete
        api:get_study api:delete_study api:list_trials api:stop_study api:resume_study api:finish_study
    """,
    "what_if": """
        days:whatif days:whatif_live days:whatif_charts days:whatif_figure days:whatif_export
        days:cancel_whatif days:resume_whatif days:save_whatif days:delete_whatif
        api:get_whatif api:delete_whatif api:stop_whatif api:save_whatif
    """,
    "comment": "reports:delete_comment",
    "link": "reports:revoke",
}


def listed(*groups):
    """Route name: kind of thing."""
    return {name: thing for group in groups for thing, names in group.items() for name in names.split()}
