<?xml version="1.0" encoding="ISO-8859-1"?>
<SteerBenchTestCase>
<header><version>1.0</version><name>a</name><worldBounds><xmin>-20</xmin><xmax>20</xmax><ymin>0</ymin><ymax>1</ymax><zmin>-20</zmin><zmax>20</zmax></worldBounds></header>
<obstacle><xmin>0</xmin><xmax>1</xmax><ymin>0</ymin><ymax>1</ymax><zmin>2</zmin><zmax>3</zmax></obstacle>
<circleObstacle><radius>1</radius><position><x>5</x><y>0</y><z>5</z></position></circleObstacle>
<polygonObstacle><vertex><x>8</x><y>0</y><z>8</z></vertex><vertex><x>9</x><y>0</y><z>8</z></vertex><vertex><x>9</x><y>0</y><z>9</z></vertex></polygonObstacle>
<orientedBoxObstacle><thetaY>30</thetaY><size><x>2</x><y>0</y><z>1</z></size><position><x>-5</x><y>0</y><z>5</z></position></orientedBoxObstacle>
<orientedWallObstacle><thetaY>0</thetaY><size><x>8</x><y>0</y><z>1</z></size><position><x>-5</x><y>0</y><z>-9</z></position><doorwayLocation>1</doorwayLocation><doorwayRadius>1</doorwayRadius></orientedWallObstacle>
<obstacleRegion><numObstacles>2</numObstacles><obstacleSize>1</obstacleSize><regionBounds><xmin>10</xmin><xmax>18</xmax><ymin>0</ymin><ymax>1</ymax><zmin>10</zmin><zmax>18</zmax></regionBounds></obstacleRegion>
</SteerBenchTestCase>
