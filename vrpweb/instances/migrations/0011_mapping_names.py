from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("instances", "0010_one_format")]

    operations = [
        migrations.RenameModel("Habit", "ColumnMapping"),
        migrations.RemoveConstraint("columnmapping", "one_habit_a_layout"),
        migrations.AddField("columnmapping", "kind", models.CharField(blank=True, max_length=20)),
        migrations.AddConstraint(
            "columnmapping",
            models.UniqueConstraint(fields=("team", "kind", "headers_digest"), name="one_mapping_a_layout"),
        ),
        migrations.RenameModel("Recipe", "ImportSettings"),
        migrations.RenameModel("RecipeFile", "CompanionFile"),
        migrations.RenameField("companionfile", "recipe", "settings"),
    ]
