from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("instances", "0010_one_format")]

    operations = [
        migrations.RenameModel("Habit", "ColumnMapping"),
        migrations.RemoveConstraint("columnmapping", "one_habit_a_layout"),
        migrations.AddConstraint(
            "columnmapping",
            models.UniqueConstraint(fields=("team", "headers_digest"), name="one_mapping_a_layout"),
        ),
        migrations.RenameModel("Recipe", "ImportSettings"),
        migrations.RenameModel("RecipeFile", "CompanionFile"),
        migrations.RenameField("companionfile", "recipe", "settings"),
    ]
