<?xml version="1.0" encoding="utf-8"?>
<!DOCTYPE TS>
<!-- Words of the docking library, which has no Japanese, and those that Qt's own lacks or has too long. -->
<TS version="2.1" language="ja">
<context>
  <name>QObject</name>
  <message><source>Minimize</source><translation>最小化</translation></message>
  <message><source>Pin Active Tab (Press Ctrl to Pin Group)</source><translation>このタブを固定</translation></message>
  <message><source>Close Tab</source><translation>タブを閉じる</translation></message>
  <message><source>List All Tabs</source><translation>タブの一覧</translation></message>
  <message><source>Detach Group</source><translation>グループを切り離す</translation></message>
</context>
<context>
  <name>ads::CDockWidgetTab</name>
  <message><source>Detach</source><translation>切り離す</translation></message>
  <message><source>Close</source><translation>閉じる</translation></message>
  <message><source>Close Others</source><translation>他のタブを閉じる</translation></message>
</context>
<context>
  <name>ads::CDockAreaTitleBar</name>
  <message><source>Pin Active Tab (Press Ctrl to Pin Group)</source><translation>このタブを固定</translation></message>
  <message><source>Detach</source><translation>切り離す</translation></message>
  <message><source>Detach Group</source><translation>グループを切り離す</translation></message>
  <message><source>Close</source><translation>閉じる</translation></message>
  <message><source>Close Group</source><translation>グループを閉じる</translation></message>
  <message><source>Close Other Groups</source><translation>他のグループを閉じる</translation></message>
  <message><source>Close Active Tab</source><translation>このタブを閉じる</translation></message>
</context>
<context>
  <name>QKeySequenceEdit</name>
  <message><source>Press shortcut</source><translation>キーを押す</translation></message>
</context>
<context>
  <name>QFileDialog</name>
  <message><source>&amp;Look in:</source><translation>場所(&amp;L):</translation></message>
  <message><source>Files of &amp;type:</source><translation>ファイルの種類(&amp;T):</translation></message>
</context>
</TS>
